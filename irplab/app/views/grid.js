// A table of text boxes. All text goes in through `value`, `title` and `textContent`, so none of it can be markup.

const MOST_ROWS = 200; // beyond these, the search box finds a site

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function render({ model, el }) {
  const search = add(el, "input", { type: "search", placeholder: "Find a site", className: "irplab-search" });
  const more = add(el, "span", { className: "irplab-fine" });
  const frame = add(el, "div", { className: "irplab-grid" });
  let lines = new Map(); // by row: its element, its checkbox and its text boxes
  let shape = "";

  function build(columns, rows, wanted) {
    frame.replaceChildren();
    const table = add(frame, "table");
    const head = add(add(table, "thead"), "tr");
    for (const [, title, help] of [["", "", ""], ["", "Closed", "leave it out of the plan"], ...columns]) {
      add(head, "th", { textContent: title, title: help });
    }
    const body = add(table, "tbody");
    lines = new Map(wanted.map((row) => [row, buildLine(add(body, "tr"), row, columns, rows[row])]));
  }

  function buildLine(line, row, columns, { key, depot }) {
    add(line, "td", { textContent: depot ? "depot" : row + 1 });
    const closed = add(add(line, "td"), "input", { type: "checkbox" });
    closed.onchange = () => {
      closed.dataset.sent = "yes"; // until that is answered, rows from an earlier entry must not take the tick back
      model.send({ key, closed: closed.checked });
    };
    const boxes = columns.map(([column]) => {
      const box = add(add(line, "td"), "input", { type: "text", name: column });
      box.oninput = () => (box.dataset.typing = "yes");
      box.onchange = () => {
        delete box.dataset.typing;
        model.send({ key, column, text: box.value });
      };
      box.onkeydown = (event) => {
        event.stopPropagation(); // or JupyterLab would take keys as its shortcuts
        const next = { Enter: line.nextSibling, ArrowDown: line.nextSibling, ArrowUp: line.previousSibling }[event.key];
        next?.querySelector(`input[name="${CSS.escape(column)}"]`).select();
      };
      return box;
    });
    return { line, closed, boxes };
  }

  function update() {
    const { columns = [], rows = [], version } = model.get("table");
    const picked = model.get("picked");
    const matching = [...rows.keys()].filter((row) => rows[row].cells[0].toLowerCase().includes(search.value.toLowerCase()));
    const marked = [...rows.keys()].filter((row) => row === picked || Object.keys(rows[row].marks).length);
    const wanted = [...new Set([...matching.slice(0, MOST_ROWS), ...marked])].sort((a, b) => a - b);
    more.textContent = wanted.length < rows.length ? ` ${wanted.length} of ${rows.length} sites are shown.` : "";
    const newShape = JSON.stringify([columns, wanted.map((row) => [row, rows[row].key, rows[row].depot])]);
    if (newShape !== shape) build(columns, rows, wanted);
    shape = newShape;
    for (const [row, { line, closed, boxes }] of lines) {
      const { cells, marks } = rows[row];
      line.className = `${rows[row].closed ? "closed" : ""} ${row === picked ? "picked" : ""}`;
      if (closed.checked === rows[row].closed) delete closed.dataset.sent;
      if (!closed.dataset.sent) closed.checked = rows[row].closed;
      closed.ariaLabel = `close ${cells[0]}`;
      boxes.forEach((box, place) => {
        const [kind, message] = marks[box.name] ?? ["", ""];
        if (!box.dataset.typing) box.value = cells[place];
        Object.assign(box, { className: kind, title: message, ariaLabel: `${box.name} of ${cells[0]}` });
        box.ariaInvalid = kind === "wrong";
      });
    }
    model.send({ drawn: version });
  }

  function showPicked() {
    update();
    const line = lines.get(model.get("picked"))?.line;
    if (line) frame.scrollTop = line.offsetTop - frame.clientHeight / 2;
  }

  search.oninput = update;
  model.on("change:table", update);
  model.on("change:picked", showPicked);
  update();
}

export default { render };
