// A section of the page: its examples, its buttons, and one of a result, an error or a status.

/** `query.load()` gives the data, and `query.run(data, texts, options)` the elements that show the result. */
export async function openPanel(section, query) {
  const form = section.querySelector('form');
  form.append(document.getElementById('controls').content.cloneNode(true));
  const [select, run, cancel, progress, status, error, result] = [
    'select',
    '.run',
    '.cancel',
    'progress',
    '.status',
    '.error',
    '.result',
  ].map((selector) => form.querySelector(selector));

  function show({ note = '', fault = '', elements = [], isRunning = false }) {
    status.textContent = note;
    error.textContent = fault;
    result.replaceChildren(...elements);
    progress.value = 0;
    run.disabled = select.disabled = isRunning;
    cancel.disabled = !isRunning;
  }

  function fillIn() {
    for (const [name, text] of Object.entries(query.examples[select.value])) form.elements[name].value = text;
    result.replaceChildren();
    error.textContent = '';
  }
  select.append(...Object.keys(query.examples).map((name) => new Option(name)));
  select.onchange = fillIn;
  fillIn();

  let data;
  form.onsubmit = async (event) => {
    event.preventDefault();
    const controller = new AbortController();
    const { signal } = controller;
    const onProgress = ({ done, total }) => {
      if (total && !signal.aborted) progress.value = done / total;
    };
    const texts = Object.fromEntries(new FormData(form));
    cancel.onclick = () => controller.abort();
    show({ note: 'Running…', isRunning: true });
    try {
      show({ elements: await query.run(data, texts, { signal, onProgress }) });
    } catch (reason) {
      show(signal.aborted ? { note: 'Cancelled.' } : { fault: String(reason) });
    }
    // This ends any query that the user's own text has started.
    controller.abort();
  };

  try {
    data = await query.load();
    show({});
  } catch (reason) {
    status.textContent = '';
    error.textContent = `The data did not load. ${reason}`;
  }
}
