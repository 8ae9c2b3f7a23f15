import { randomBytes } from 'node:crypto';
import { extname } from 'node:path';
import type { Context } from 'hono';
import { html } from 'hono/html';
import { getPath } from 'hono/utils/url';
import { z } from 'zod';
import { notFound } from '../api-error.ts';
import { withoutBasePath } from '../http/client.ts';
import { createRouter, type Env, route } from '../http/routing.ts';
import type { Authenticator } from '../identity/authenticator.ts';
import { visitorOf } from '../identity/browser.ts';
import { ICON, pageUrl } from '../identity/pages/layout.ts';
import type { WebBundle } from './bundle.ts';

/** The first part of every path that hub/web has a view for. */
const VIEWS =
  /^\/(run|runs|search|servers|jobs|templates|schedules|ai|containers|workloads|environments|images|networks|volumes|catalog|installs|settings)(\/|$)/;
const TYPES: Record<string, string> = { '.js': 'text/javascript', '.css': 'text/css' };

/** Every view is the same page, which reads its own address. */
export function routedPath(path: string): string {
  return VIEWS.test(path) ? '/' : path;
}

const app = route('public', {
  method: 'get',
  path: '/',
  operationId: 'page.app',
  summary: 'The web app',
  tags: ['Pages'],
  responses: { 200: { description: 'HTML.' }, 302: { description: 'To the sign-in.' } },
});

const asset = route('public', {
  method: 'get',
  path: '/assets/{file}',
  operationId: 'page.asset',
  summary: "One of the web app's files",
  tags: ['Pages'],
  request: { params: z.object({ file: z.string() }) },
  responses: { 200: { description: 'The file. Its name changes with its content.' } },
});

export function siteRoutes(bundle: WebBundle, authenticator: Authenticator) {
  return createRouter()
    .openapi(app, async (c) =>
      (await visitorOf(c, authenticator)) ? appPage(c, bundle) : c.redirect(signInUrl(c)),
    )
    .openapi(asset, async (c) => {
      const name = c.req.param('file');
      const asGzip = /\bgzip\b/.test(c.req.header('accept-encoding') ?? '');
      const bytes = await bundle.file(name, asGzip);
      if (!bytes) throw notFound('The web app has no such file. Reload the page.');
      return c.body(bytes as Uint8Array<ArrayBuffer>, 200, {
        'Content-Type': `${TYPES[extname(name)] ?? 'text/plain'}; charset=utf-8`,
        'Cache-Control': 'public, max-age=31536000, immutable',
        Vary: 'Accept-Encoding',
        ...(asGzip && { 'Content-Encoding': 'gzip' }),
      });
    });
}

function signInUrl(c: Context<Env>): string {
  const wanted = withoutBasePath(getPath(c.req.raw), c.var.client.publicUrl) + new URL(c.req.url).search;
  return pageUrl(c, '/login') + (wanted === '/' ? '' : `?next=${encodeURIComponent(wanted)}`);
}

/** For a person who has mistyped an address, the app says so. A program gets nothing here. */
export function missingPage(c: Context<Env>, bundle: WebBundle): Promise<Response> | undefined {
  const isVisit = c.req.method === 'GET' && c.req.header('accept')?.includes('text/html');
  return isVisit && !/^\/(api|assets)(\/|$)/.test(c.req.path) ? appPage(c, bundle, 404) : undefined;
}

async function appPage(c: Context<Env>, bundle: WebBundle, status: 200 | 404 = 200): Promise<Response> {
  const { scripts, styles } = await bundle.load();
  const [entry, ...imported] = scripts;
  const urlOf = (name = ''): string => pageUrl(c, `/assets/${name}`);
  // For the editor and the terminal, which make their own style sheets.
  const nonce = randomBytes(16).toString('base64url');
  const document = await html`<!doctype html>
<html lang="en" data-hub="${c.var.client.publicUrl.href.replace(/\/$/, '')}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta property="csp-nonce" nonce="${nonce}">
<title>Drover</title>
<link rel="icon" href="${ICON}">
${styles.map((name) => html`<link rel="stylesheet" href="${urlOf(name)}">`)}
${imported.map((name) => html`<link rel="modulepreload" href="${urlOf(name)}">`)}
<script type="module" src="${urlOf(entry)}"></script>
<div id="app"></div>
<noscript>Drover's web app needs JavaScript. The drover command can do all that it does.</noscript>
</html>`;
  return c.html(document, status, {
    'Content-Security-Policy':
      `default-src 'none'; script-src 'self'; style-src 'self' 'nonce-${nonce}'; img-src data:; connect-src 'self'; ` +
      "form-action 'none'; frame-ancestors 'none'; base-uri 'none'; require-trusted-types-for 'script'",
    'Referrer-Policy': 'same-origin',
    'Cache-Control': 'no-store',
  });
}
