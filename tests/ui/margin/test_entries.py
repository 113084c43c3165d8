from player.score.model import Place
from player.ui.margin.entries import Entry, Upcoming


def test_what_is_to_come_goes_by_the_place_in_view_or_else_by_the_time():
    rows = [(Place(1), (2, 20)), (Place(4), ()), (Place(6), (30,)), (None, (5,)), (None, (40,)), (None, ())]
    upcoming = Upcoming([Entry(None, place, None, "", None, times_s) for place, times_s in rows])
    assert [upcoming.index(Place(bar), 10) for bar in (0, 1, 2, 6, 7)] == [0, 0, 1, 2, 4]
    assert [upcoming.index(None, now_s) for now_s in (0, 10, 25, 35, 50)] == [0, 0, 2, 4, 5]
