const SMALLEST = 0.6;

// Paper does not scroll. Shrink what is too wide, and return whatever would then be illegible.
function fitToPage() {
  const things = [...document.querySelectorAll("table, mjx-math, .cell_output pre")];
  const scales = things.map((thing) => {
    const room = (thing.closest("mjx-container[display], p") ?? thing.parentElement).clientWidth;
    const width = Math.max(thing.scrollWidth, thing.offsetWidth);
    return room && width > room + 1 ? (0.99 * room) / width : 1;
  });
  const illegible = [];
  things.forEach((thing, i) => {
    if (scales[i] === 1) return;
    if (thing.matches("pre") && scales[i] < 0.75) {
      thing.style.whiteSpace = "pre-wrap";
      return;
    }
    thing.style.zoom = scales[i];
    if (scales[i] < SMALLEST) illegible.push(`${thing.localName} in ${thing.closest("[id]").id}`);
  });
  return illegible;
}

function fillContents(numbers) {
  document.querySelectorAll("nav .page").forEach((slot, i) => {
    slot.textContent = numbers[i] + 1;
  });
}
