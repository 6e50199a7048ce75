"use strict";
for (const fold of document.querySelectorAll("tr.fold")) {
  fold.addEventListener("click", () => {
    const open = fold.classList.toggle("open");
    for (let row = fold.nextElementSibling; row && row.classList.contains("child"); row = row.nextElementSibling) row.hidden = !open;
  });
}

const canvas = document.getElementById("canvas");
if (canvas) {
  const svg = canvas.querySelector("svg");
  const whole = svg.getAttribute("viewBox").split(" ").map(Number);
  const selection = svg.lastElementChild.appendChild(document.createElementNS(svg.namespaceURI, "g"));
  selection.classList.add("selection");
  const rows = [...document.querySelectorAll("tr[data-places]")];
  let view = whole, current = null, dragFrom = null;

  const perPixel = () => Math.max(view[2] / canvas.clientWidth, view[3] / canvas.clientHeight);
  const show = (box) => {
    view = box;
    svg.setAttribute("viewBox", box.join(" "));
    svg.style.setProperty("--px", `${0.8 * perPixel()}px`);
    svg.style.setProperty("--badge", 12 * perPixel() / (Math.max(whole[2], whole[3]) / 110));
  };
  const pointAt = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const zoom = (factor, at = { x: view[0] + view[2] / 2, y: view[1] + view[3] / 2 }) => {
    if (view[2] * factor < 0.5 && factor < 1) return;
    show([at.x + (view[0] - at.x) * factor, at.y + (view[1] - at.y) * factor, view[2] * factor, view[3] * factor]);
  };
  const select = (row) => {
    current?.removeAttribute("aria-selected");
    current = row;
    row.setAttribute("aria-selected", "true");
    row.scrollIntoView({ block: "nearest" });
    const places = JSON.parse(row.dataset.places);
    selection.replaceChildren(...places.map(([left, bottom, right, top]) => {
      const rect = document.createElementNS(svg.namespaceURI, "rect");
      Object.entries({ x: left - 1, y: bottom - 1, width: right - left + 2, height: top - bottom + 2 }).forEach((pair) => rect.setAttribute(...pair));
      return rect;
    }));
    const [left, bottom, right, top] = [Math.min, Math.min, Math.max, Math.max].map((pick, side) => pick(...places.map((box) => box[side])));
    const width = Math.max((right - left) * 1.5, 110), height = Math.max((top - bottom) * 1.5, 75);
    show([(left + right - width) / 2, -(top + bottom + height) / 2, width, height]);
  };
  const step = (by) => {
    const listed = rows.filter((row) => !row.hidden);
    if (listed.length) select(listed.at((Math.max(listed.indexOf(current), by < 0 ? 0 : -1) + by) % listed.length));
  };

  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, pointAt(event));
  }, { passive: false });
  canvas.addEventListener("pointerdown", (event) => {
    dragFrom = pointAt(event);
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!dragFrom) return;
    const to = pointAt(event);
    show([view[0] + dragFrom.x - to.x, view[1] + dragFrom.y - to.y, view[2], view[3]]);
  });
  canvas.addEventListener("lostpointercapture", () => { dragFrom = null; });
  for (const row of rows) {
    row.addEventListener("click", () => select(row));
    row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
  }
  const states = document.querySelectorAll("button[data-state]");
  for (const button of states) {
    button.addEventListener("click", () => {
      canvas.dataset.state = button.dataset.state;
      states.forEach((other) => other.setAttribute("aria-pressed", other === button));
    });
  }
  const actions = { previous: () => step(-1), next: () => step(1), "zoom-in": () => zoom(0.6), "zoom-out": () => zoom(1 / 0.6), fit: () => show(whole) };
  for (const [id, action] of Object.entries(actions)) document.getElementById(id).addEventListener("click", action);
  document.getElementById("clouds").addEventListener("change", (event) => canvas.classList.toggle("cloudless", !event.target.checked));
  document.addEventListener("keydown", (event) => {
    if (!event.ctrlKey && !event.metaKey) actions[{ n: "next", p: "previous", f: "fit" }[event.key]]?.();
  });
  new ResizeObserver(() => show(view)).observe(canvas);
}
