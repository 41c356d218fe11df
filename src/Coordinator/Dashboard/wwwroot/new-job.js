import { get, post } from './api.js';
import { el } from './dom.js';
import { action, field, jobLink } from './parts.js';

const digits = '0123456789';

function parseSettings(text) {
  try {
    return JSON.parse(text.trim() || '{}');
  } catch {
    throw new Error('More settings must be one JSON object, such as {"compress": "int8"}.');
  }
}

// Offered again, so that a successor does not go without it by a slip.
function protectionOf({ secureAggregation, epsilon, delta, minDevices }) {
  const protection = {
    ...(secureAggregation && { secureAggregation }),
    ...(epsilon && { epsilon, delta, minDevices }),
  };
  return secureAggregation || epsilon ? JSON.stringify(protection) : '';
}

function bodyOf(settings, modelFile) {
  const jobFile = JSON.stringify(settings);
  if (!modelFile) return jobFile;
  const form = new FormData();
  form.append('job', new Blob([jobFile]));
  form.append('init', modelFile);
  return form;
}

/** `predecessor` is the job to follow, if one has been chosen already. */
export function newJobPage(predecessor) {
  const name = el('input', { required: true, maxlength: 64, autocomplete: 'off' });
  const after = el('select', { onchange: fitToStart }, el('option', { value: '' }, 'No job'));
  const init = el('input', { type: 'file', accept: '.safetensors', onchange: fitToStart });
  const model = el('select', { required: true });
  const modelField = field('Model', model);
  const alphabet = el('input', { value: digits, spellcheck: 'false' });
  const rounds = el('input', { type: 'number', min: 1, value: 100, required: true });
  const devices = el('input', { type: 'number', min: 1, value: 10, required: true });
  const more = el('textarea', { rows: 3, spellcheck: 'false', placeholder: '{"compress": "int8"}' });
  let hasChoices = false;

  const goesOn = () => after.value !== '' || init.files.length > 0;

  // A model that goes on keeps its kind, and its alphabet unless another is typed.
  async function fitToStart() {
    modelField.hidden = model.disabled = goesOn();
    alphabet.placeholder = goesOn() ? 'As it is' : '';
    alphabet.value = goesOn() ? '' : digits;
    if (!after.value) return;
    const earlier = await get(`jobs/${encodeURIComponent(after.value)}/settings`);
    if (init.files.length === 0) alphabet.value = earlier.alphabet ?? '';
    rounds.value = earlier.rounds;
    devices.value = earlier.clientsPerRound;
    more.value = protectionOf(earlier);
  }

  const submit = action(async () => {
    const settings = {
      name: name.value.trim(),
      model: goesOn() ? undefined : model.value,
      alphabet: alphabet.value || undefined,
      rounds: rounds.valueAsNumber,
      clientsPerRound: devices.valueAsNumber,
      ...parseSettings(more.value),
    };
    const route = after.value ? `jobs?${new URLSearchParams({ after: after.value })}` : 'jobs';
    const job = await post(route, bodyOf(settings, init.files[0]));
    location.hash = jobLink(job.name, 'devices');
  });

  return {
    title: 'New job',
    async refresh() {
      if (hasChoices) return;
      const [choices, jobs] = await Promise.all([get('models'), get('jobs')]);
      if (hasChoices) return;
      hasChoices = true;
      model.append(...choices.map(choice => el('option', { value: choice.name }, `${choice.name}: ${choice.summary}`)));
      after.append(...jobs.map(job => el('option', { value: job.name, selected: job.name === predecessor }, job.name)));
      if (after.value) await fitToStart();
    },
    node: el('div.stack', el('h1', 'New job'), el('form.card.stack.form', { onsubmit: submit },
      el('div.columns', field('Name', name), modelField),
      el('div.columns',
        field('Follows', after, 'That job ends. Its production model and its devices go on in this one.'),
        field('Starting weights', init, 'Optional: a file to start from.')),
      field('Alphabet', alphabet, 'Every character that the model should read.'),
      el('div.columns',
        field('Rounds', rounds),
        field('Devices in a round', devices, 'Training starts when this many have joined.')),
      field('More settings', more, 'Optional: any other fields of a job file.'),
      el('div.row', el('button.primary', 'Create job'), el('a.button', { href: '#/' }, 'Cancel')))),
  };
}
