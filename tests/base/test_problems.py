from player.base.problems import FileError, PlayerError


def test_a_sentence_begins_with_a_capital_unless_it_begins_with_a_file_name():
    assert PlayerError("the time 1.5 is too late for a.wav").sentence == "The time 1.5 is too late for a.wav."
    assert FileError("takes is not an empty folder").sentence == "takes is not an empty folder."
