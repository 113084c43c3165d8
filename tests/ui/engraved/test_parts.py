from tests.builders import mei, parts


def test_each_part_can_be_chosen(show, qtbot):
    window = show(mei(body=parts("Flute", "Oboe")))
    actions = window.commands.submenus["part"].actions()
    assert [action.text() for action in actions] == ["Flute", "Oboe"]
    actions[1].trigger()
    qtbot.waitUntil(lambda: not window.opener.request and window.score.is_settled)
    assert window.score.page.bar_rect(window.session.edition.score.bars[1]) is not None
    assert window.session.edition.score.bars[1].key == "Oboe2"
