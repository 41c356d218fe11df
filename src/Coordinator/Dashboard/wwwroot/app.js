// Routing, sign-in, and the loop that keeps the open page fresh. A page is { title, node, refresh? }.
import { get, session } from './api.js';
import { el } from './dom.js';
import { jobPage } from './job.js';
import { jobsPage } from './jobs.js';
import { newJobPage } from './new-job.js';
import { action, field, report } from './parts.js';

const refreshMilliseconds = 1000;
const signOut = document.querySelector('#sign-out');
const offline = document.querySelector('#offline');
let page;
let timer;

function signInPage() {
  const token = el('input', { type: 'password', required: true, pattern: '\\s*[!-~]+\\s*', autocomplete: 'current-password' });
  const submit = action(async () => {
    session.token = token.value.trim();
    await get('jobs').catch(failure => {
      session.token = null;
      throw failure;
    });
    open();
  });
  return {
    title: 'Sign in',
    node: el('form.card.stack.sign-in', { onsubmit: submit },
      el('h1', 'Sign in'),
      field('Admin token', token, 'It is in admin.token, in the coordinator’s state folder. A named token works too.'),
      el('button.primary', 'Sign in')),
  };
}

function choosePage() {
  const [, section, name, tab] = location.hash.split('/');
  if (!session.token) return signInPage();
  try {
    if (section === 'new') return newJobPage(decodeURIComponent(name ?? ''));
    return section === 'jobs' && name ? jobPage(decodeURIComponent(name), tab) : jobsPage();
  } catch {
    return jobsPage();
  }
}

// Hiding controls is a courtesy: the coordinator refuses what the token does not allow.
async function showCaller() {
  const token = session.token;
  const caller = token ? await get('token').catch(() => null) : null;
  if (token !== session.token) return;
  document.body.classList.toggle('read-only', caller?.role === 'read-only');
  document.querySelector('#caller').textContent = caller ? `${caller.name} (${caller.role})` : '';
}

function open() {
  // `demo --serve` prints a link with its token, which should not stay in the address bar.
  if (location.hash.startsWith('#token=')) {
    session.token = location.hash.slice('#token='.length);
    history.replaceState(null, '', '#/');
  }
  showCaller();
  page = choosePage();
  document.title = `${page.title} · FedOcr`;
  signOut.hidden = !session.token;
  offline.textContent = '';
  report(null);
  document.querySelector('#page').replaceChildren(page.node);
  (page.refresh ? document.querySelector('main') : page.node.querySelector('input')).focus({ preventScroll: true });
  refresh();
}

async function refresh() {
  const refreshed = page;
  try {
    if (!document.hidden) await page.refresh?.();
    offline.textContent = '';
  } catch (failure) {
    if (failure.status === 401 && session.token) {
      session.token = null;
      open();
      report(failure);
    } else if (refreshed === page) {
      offline.textContent = `${failure.message} What you see may be out of date.`;
    }
  }
  clearTimeout(timer);
  timer = setTimeout(refresh, refreshMilliseconds);
}

signOut.onclick = () => {
  session.token = null;
  open();
};
addEventListener('hashchange', open);
addEventListener('changed', refresh);
open();
