// A formula cannot break across lines. An inline one that is wider than its paragraph gets a line
// of its own, in which it scrolls. A phone hides scroll bars, so whatever scrolls is marked.
function markWideThings() {
  const mark = (selector, name, test) => {
    const things = [...document.querySelectorAll(selector)];
    things.map(test).forEach((wide, i) => things[i].classList.toggle(name, wide));
  };
  mark("article p > :is(span.math, .unbroken):not(table *)", "too-wide", (formula) => {
    const room = formula.parentElement.clientWidth;
    return room > 0 && formula.querySelector("mjx-math")?.offsetWidth > room - 8;
  });
  mark(
    ".too-wide, .has-more, div.math mjx-container, .text_html, .pst-scrollable-table-container",
    "has-more",
    (box) => box.scrollWidth > box.offsetWidth + 4,
  );
}

window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  markWideThings();
  window.addEventListener("resize", markWideThings);
});

// A page opened from disk may not fetch others, which the search does for its excerpts.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
