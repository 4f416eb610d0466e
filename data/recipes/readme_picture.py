"""Draw the README's picture: python data/recipes/readme_picture.py"""

import altair as alt

import hydromkt as hm
from hydromkt.paths import ROOT

if __name__ == "__main__":
    plot = hm.solve(hm.load("pereira-a"), threads=1).plot
    panels = {"Who generates": plot.dispatch(), "At what price": plot.prices()}
    panels["From which reservoir"] = plot.reservoirs()
    picture = alt.hconcat(
        *(panel.properties(title=title, width=220, height=170) for title, panel in panels.items())
    )
    picture.resolve_scale(color="independent").save(ROOT / "docs" / "pereira-a.svg")
