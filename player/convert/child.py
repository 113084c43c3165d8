"""The child process in which Verovio converts. A job is a format and texts in it, and its result is their MEI."""

from player.base import processes
from player.base.progress import Progress
from player.base.worker import answer_jobs


def main() -> None:
    channel = processes.become_child()
    from player.engrave.toolkit import new_toolkit

    # Made before the job arrives, while the parent is still preparing the source.
    toolkit = new_toolkit({})

    def do_job(job: tuple[str, list[str]], _progress: Progress) -> list[str]:
        """Returns the MEI of each text, or an empty string for one that Verovio refuses."""
        source_format, texts = job
        # Seeded ids make the same source give the same file.
        toolkit.setOptions({"inputFrom": source_format, "breaks": "none", "expandNever": True, "xmlIdSeed": 1})
        encodable = (text.encode(errors="replace").decode() for text in texts)
        return [toolkit.getMEI({"scoreBased": True}) if toolkit.loadData(text) else "" for text in encodable]

    answer_jobs(channel, do_job, "the converter")


if __name__ == "__main__":
    main()
