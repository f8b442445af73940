// Pointing at a node, or tabbing to it, fades all but that node's links and neighbours.
for (const diagram of document.querySelectorAll(".boolmodels .wiring")) {
  const nodes = diagram.querySelectorAll(".node");
  const focus = (node) => {
    const id = node?.dataset.node;
    const near = new Set([id]);
    for (const link of diagram.querySelectorAll(".link")) {
      const ends = [link.dataset.from, link.dataset.to];
      if (link.classList.toggle("near", ends.includes(id))) ends.forEach((end) => near.add(end));
    }
    nodes.forEach((other) => other.classList.toggle("near", near.has(other.dataset.node)));
    diagram.classList.toggle("focused", Boolean(node));
  };
  for (const node of nodes) {
    for (const event of ["pointerenter", "focus"]) node.addEventListener(event, () => focus(node));
    for (const event of ["pointerleave", "blur"]) node.addEventListener(event, () => focus(null));
  }
}
