import random

import pytest

from player.mei import xml
from player.mei.paragraphs import paragraphs_of, split_text, with_paragraphs
from tests.builders import bar, mei


@pytest.mark.parametrize(
    ("text", "markup"),
    [
        ("Very soft now. Second", '<p>Very <rend color="red">soft</rend>  now.</p><!-- c --><p>Second</p>'),
        ("Very loud here. Second one", '<p>Very <rend color="red">loud</rend>  here.</p><!-- c --><p>Second one</p>'),
        ("Very here. Second", "<p>Very  here.</p><!-- c --><p>Second</p>"),
        ("<b> Very soft here.", '<p>&lt;b&gt; Very <rend color="red">soft</rend>  here.</p><!-- c -->'),
    ],
)
def test_markup_survives_around_the_words_that_stay(changes, text, markup):
    annot = '\n<annot><p>Very <rend color="red">soft</rend>  here.</p><!-- c --><p>Second</p></annot>\n'
    piece, diff = changes(mei(bar(1, extra=annot)))
    piece.annotations[0].edit(text)
    assert diff()[1] == f"+ <annot>{markup}</annot>"


@pytest.mark.parametrize(
    ("text", "markup"),
    [
        ("A soft end\nTwo\nThree", '<p n="1">A <rend>soft end</rend></p><p>Two</p><p>Three</p>'),
        ("A soft end\nNew\nTwo", '<p n="1">A <rend>soft end</rend></p><p>New</p><p>Two</p>'),
        ("A soft\nend\nTwo", '<p n="1">A <rend>soft</rend></p><p n="1"><rend>end</rend></p><p>Two</p>'),
        ("A soft end Two\n", '<p n="1">A <rend>soft end</rend> Two</p>'),
        ("A loud end\n\nToo", '<p n="1">A <rend>loud end</rend></p><p>Too</p>'),
    ],
)
def test_paragraphs_are_added_split_and_joined_with_their_markup(changes, text, markup):
    piece, diff = changes(mei(bar(1, extra='\n<annot><p n="1">A <rend>soft end</rend></p><p>Two</p></annot>\n')))
    piece.annotations[0].edit(text)
    assert diff()[1] == f"+ <annot>{markup}</annot>"


def test_any_rewording_gives_the_paragraphs_asked_for():
    chance = random.Random(2)
    sources = [
        "one <rend>two <rend>three</rend></rend> four<lb/>five",
        "<p>one <rend>two</rend></p><!-- c --><p/><list><li>three</li><li>four</li></list>\n<p>five</p>",
        "<head>one</head><p> two\n three <ref>four</ref></p><p>five</p>",
        "",
    ]
    for _ in range(600):
        words = [w for w in ["one", "two", "new", "three", "four", "five"] if chance.random() < 0.8] or ["new"]
        wanted = split_text("".join(word + chance.choice([" ", " ", "\n", ""]) for word in words))
        element, _ = xml.parse(f"<annot>{chance.choice(sources)}</annot>")
        assert paragraphs_of(with_paragraphs(element, wanted)) == wanted
