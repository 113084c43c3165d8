from tests.ui.gestures import zoom


def test_a_printed_page_is_shown_though_its_decoder_dies(show, qtbot, minuet_pdf):
    window = show(minuet_pdf)
    tiles = window.score.page._tiles
    pictures = len(tiles._images)
    tiles._decoder._worker.start().kill()
    zoom(window, qtbot, 1.5)
    assert tiles.faults == {}
    assert len(tiles._images) > pictures
