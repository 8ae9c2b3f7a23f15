import { createHash } from 'node:crypto';
import type { Context } from 'hono';
import { html, raw } from 'hono/html';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import type { ApiError } from '../../api-error.ts';
import type { Env } from '../../http/routing.ts';
import { ICON, MARK, SCRIPT, STYLE } from './assets.ts';

export type Markup = ReturnType<typeof html>;

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
const HEADERS = {
  'Content-Security-Policy':
    `default-src 'none'; script-src ${hashOf(SCRIPT)}; style-src ${hashOf(STYLE)}; img-src data:; connect-src 'self'; ` +
    "form-action 'none'; frame-ancestors 'none'; base-uri 'none'",
  'Referrer-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

export { ICON };

/** The link to one of the hub's own pages. Anything that could lead elsewhere gives the first page. */
export function pageUrl(c: Context<Env>, path = '/'): string {
  const isOwn = /^\/[\w./?&=%#+*@,:~!()-]*$/.test(path) && !/\.\.|%2e|\/\//i.test(path.split('?')[0] ?? '');
  return c.var.client.publicUrl.pathname.replace(/\/$/, '') + (isOwn ? path : '/');
}

export async function page(
  c: Context<Env>,
  title: string,
  content: Markup,
  status: ContentfulStatusCode = 200,
): Promise<Response> {
  const document = await html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · Drover</title>
<link rel="icon" href="${ICON}">
<style>${raw(STYLE)}</style>
<main>
<p class="brand"><svg viewBox="0 0 24 24" aria-hidden="true">${raw(MARK)}</svg>Drover</p>
<div class="card">
<h1>${title}</h1>
${content}
</div>
</main>
<script>${raw(SCRIPT)}</script>
</html>`;
  return c.html(document, status, HEADERS);
}

export function problemPage(c: Context<Env>, { message, status }: ApiError): Promise<Response> {
  const content = html`<p role="alert">${message}</p><a class="button primary" href="${pageUrl(c, '/login')}">Back to sign-in</a>`;
  return page(c, 'Not signed in', content, status);
}

/** One that must be filled in. */
export function field(label: string, name: string, attributes: Markup): Markup {
  return html`<div class="field"><label for="${name}">${label}</label><input class="control" id="${name}" name="${name}" ${attributes} required></div>`;
}

interface FormOptions {
  /** Under /api/v1. */
  route: string;
  button: string;
  /** The page to go to afterwards. Without one, the answer's message is shown. */
  next?: string;
  /** Sent along with the fields. */
  extra?: object;
  isQuiet?: boolean;
}

/** A form that the page's script sends to the API as JSON. */
export function form(
  c: Context<Env>,
  { route, button, next, extra = {}, isQuiet }: FormOptions,
  fields?: Markup,
): Markup {
  return html`<form method="post" data-api="${pageUrl(c, `/api/v1${route}`)}" data-next="${next ?? ''}" data-extra="${JSON.stringify(extra)}">
${fields}
<p role="alert"></p>
<button class="button ${isQuiet ? 'plain' : 'primary'}">${button}</button>
</form>`;
}
