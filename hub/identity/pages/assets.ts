/** Inline in each page, and allowed there by their hashes. */
import base from '../../web/base.css?raw';
import tokens from '../../web/tokens.css?raw';
import buttons from '../../web/ui/button.module.css?raw';
import fields from '../../web/ui/form.module.css?raw';
import own from './pages.css?raw';

/** The web app's own sheets, so that these pages cannot drift from it. */
export const STYLE = [tokens, base.replace(/^@import .*/gm, ''), buttons, fields, own]
  .join('\n')
  // A browser hashes the text after it has made the line ends alike.
  .replaceAll('\r', '');

/** Two chevrons, on a grid of 24. */
export const MARK =
  '<path d="m6 17 5-5-5-5m7 10 5-5-5-5" fill="none" stroke="currentColor" stroke-width="2" stroke-linecap="round" stroke-linejoin="round"/>';

const lightValueOf = (token: string): string | undefined =>
  new RegExp(`${token}: light-dark\\((#\\w+)`).exec(tokens)?.[1];

export const ICON = `data:image/svg+xml,${encodeURIComponent(
  `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24" color="${lightValueOf('--on-accent')}">` +
    `<rect width="24" height="24" rx="6" fill="${lightValueOf('--accent')}"/>${MARK}</svg>`,
)}`;

export const SCRIPT = `
// The theme that was chosen in the app. A browser that blocks storage throws.
try { document.documentElement.dataset.theme = localStorage.getItem('drover-theme') ?? 'system'; } catch {}
for (const form of document.forms) {
  const alert = form.querySelector('[role=alert]');
  const button = form.querySelector('button');
  // The set-up link's token is in the fragment, which no server or proxy is sent, and so none can log.
  if (form.elements.token) form.elements.token.value = location.hash.slice(1);
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    const { repeat, ...fields } = Object.fromEntries(new FormData(form));
    alert.textContent = '';
    button.disabled = true;
    try {
      if (repeat !== undefined && repeat !== fields.password) throw new Error('The two passwords differ.');
      const body = JSON.stringify({ ...fields, ...JSON.parse(form.dataset.extra) });
      const response = await fetch(form.dataset.api, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
      const answer = await response.json();
      if (!response.ok) throw new Error(answer.error.message.replace(/^\\w+: /, ''));
      if (form.dataset.next) return location.assign(form.dataset.next);
      const done = Object.assign(document.createElement('p'), { role: 'status', textContent: answer.message });
      form.replaceWith(done);
    } catch (error) {
      alert.textContent = error instanceof TypeError || error instanceof SyntaxError ? 'The hub did not answer. Try again.' : error.message;
    }
    button.disabled = false;
  });
}
// A session whose access token has run out is picked up again without asking.
const resume = document.querySelector('[data-refresh]')?.dataset;
if (resume) fetch(resume.refresh, { method: 'POST' }).then(({ ok }) => ok && location.replace(resume.next), () => {});
`;
