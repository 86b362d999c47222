for (const slider of document.querySelectorAll(".hl-slider")) {
  const input = slider.querySelector("input");
  if (!input) continue;
  input.oninput = () => {
    const text = JSON.parse(input.dataset.texts)[input.value];
    slider.querySelector(".hl-control b").textContent = text;
    input.setAttribute("aria-valuetext", text);
    for (const path of slider.querySelectorAll("[data-frames]")) {
      path.setAttribute("d", JSON.parse(path.dataset.frames)[input.value]);
    }
  };
  /* The arrow keys must move the slider, and not turn the page or change the cell. */
  input.onkeydown = (event) => {
    if (/^(Arrow|Page|Home|End)/.test(event.key)) event.stopPropagation();
  };
}
