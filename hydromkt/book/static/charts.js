// Draw each chart from the specification stored inside it, and again when the theme changes.
(function () {
  const charts = [...document.querySelectorAll("div.chart")].map((element) => ({
    element,
    spec: element.querySelector("script").textContent,
  }));

  function draw() {
    const dark = document.documentElement.dataset.theme === "dark";
    for (const { element, spec } of charts) {
      const options = { renderer: "svg", actions: false, theme: dark ? "dark" : undefined };
      options.config = dark ? { axis: { gridColor: "#3a3a3a" } } : {};
      window.vegaEmbed(element, { ...JSON.parse(spec), background: "transparent" }, options);
    }
  }

  draw();
  new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
})();
