/** Inline in each page, and allowed there by their hashes. */

export const SCRIPT = `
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

export const STYLE = `
:root { color-scheme: light dark; --page: #f5f5f4; --card: #fff; --text: #1c1917; --soft: #57534e; --line: #d6d3d1; --accent: #0f766e; --on-accent: #fff; --bad: #b91c1c; }
@media (prefers-color-scheme: dark) {
  :root { --page: #141211; --card: #1f1c1a; --text: #f5f5f4; --soft: #a8a29e; --line: #44403c; --accent: #2dd4bf; --on-accent: #042f2e; --bad: #fca5a5; }
}
* { box-sizing: border-box; }
body { margin: 0; padding: 12vh 16px 16px; background: var(--page); color: var(--text); font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 400px; margin: auto; padding: 28px; background: var(--card); border: 1px solid var(--line); border-radius: 10px; overflow-wrap: anywhere; }
h1 { margin: 0 0 12px; font-size: 21px; }
p { margin: 0 0 14px; color: var(--soft); }
.brand { margin: 0; color: var(--accent); font-weight: 600; }
label { display: block; margin-bottom: 14px; font-weight: 500; }
input, button, .button { display: block; width: 100%; padding: 9px 12px; border: 1px solid var(--line); border-radius: 6px; font: inherit; }
input { margin-top: 6px; background: var(--page); color: inherit; }
input[name=userCode] { font: 22px ui-monospace, monospace; letter-spacing: 3px; text-align: center; text-transform: uppercase; }
button, .button { margin-top: 10px; background: var(--accent); border-color: var(--accent); color: var(--on-accent); font-weight: 600; text-align: center; text-decoration: none; cursor: pointer; }
.quiet { background: none; border-color: var(--line); color: inherit; }
button:disabled { opacity: .6; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
[role=alert] { color: var(--bad); }
[role=alert]:empty { margin: 0; }
[role=status], strong { color: var(--text); }
code { font: 13px ui-monospace, monospace; color: var(--text); }
table { width: 100%; margin-bottom: 14px; border-collapse: collapse; }
th, td { padding: 6px 0; border-bottom: 1px solid var(--line); text-align: left; }
`;
