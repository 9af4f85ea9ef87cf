import { flights } from './flights.js';
import { numbers } from './numbers.js';
import { openPanel } from './panel.js';

const memory = crossOriginIsolated ? 'with' : 'without';
document.getElementById('machine').textContent =
  `This browser offers ${navigator.hardwareConcurrency} cores, ${memory} shared memory.`;

openPanel(document.getElementById('flights'), flights);
openPanel(document.getElementById('numbers'), numbers);
