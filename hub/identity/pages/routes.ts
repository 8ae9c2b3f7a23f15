import { html } from 'hono/html';
import { LIMITS } from '../../../shared/limits.ts';
import { createRouter, route } from '../../http/routing.ts';
import type { Authenticator } from '../authenticator.ts';
import { readCookie, visitorOf } from '../browser.ts';
import type { SignIn } from '../sign-in.ts';
import type { SsoProviders } from '../sso/providers.ts';
import { form, page, pageUrl } from './layout.ts';

function pageRoute<const Path extends string>(path: Path, name: string, summary: string) {
  const responses = {
    200: { description: 'HTML.' },
    302: { description: 'To the page that must come first.' },
  };
  return route('public', {
    method: 'get',
    path,
    operationId: `page.${name}`,
    summary,
    tags: ['Pages'],
    responses,
  });
}

const USERNAME = html`<label>User name<input name="username" autocomplete="username" autocapitalize="none" required autofocus></label>`;

export interface PageParts {
  authenticator: Authenticator;
  signIn: SignIn;
  ssoProviders: SsoProviders;
  devAuth: boolean;
}

/** The pages for setting up and signing in. They only show; every change goes through the API. */
export function pageRoutes({ authenticator, signIn, ssoProviders, devAuth }: PageParts) {
  return createRouter()
    .openapi(pageRoute('/setup', 'setup', 'Make the first admin'), async (c) => {
      if (!(await signIn.status()).setupRequired) return c.redirect(pageUrl(c, '/login'));
      const fields = html`<input type="hidden" name="token">${USERNAME}
<label>Password, ${LIMITS.minPasswordLength} characters or more<input name="password" type="password" autocomplete="new-password" minlength="${LIMITS.minPasswordLength}" required></label>
<label>Password again<input name="repeat" type="password" autocomplete="new-password" required></label>`;
      const options = {
        route: '/auth/setup',
        button: 'Create the admin',
        next: pageUrl(c),
        extra: { cookie: true },
      };
      return page(
        c,
        'Set up this hub',
        html`<p>This user can run anything on every server.</p>${form(c, options, fields)}`,
      );
    })
    .openapi(pageRoute('/login', 'login', 'Sign in'), async (c) => {
      const wanted = c.req.query('next') ?? '/';
      const next = pageUrl(c, wanted);
      const common = { next, extra: { cookie: true } };
      const fields = html`${USERNAME}<label>Password<input name="password" type="password" autocomplete="current-password" required></label>`;
      const providers = (await ssoProviders.list()).map(({ name, type }) => {
        const link = `${pageUrl(c, `/api/v1/auth/sso/${name}`)}?next=${encodeURIComponent(wanted)}`;
        return html`<a class="button quiet" href="${link}">Continue with ${name === type ? LABELS[type] : name}</a>`;
      });
      const content = html`${(await signIn.status()).setupRequired && html`<p>This hub has no admin yet. Open the set-up link that it printed when it started.</p>`}
${readCookie(c, 'session') && html`<span data-refresh="${pageUrl(c, '/api/v1/auth/refresh')}" data-next="${next}"></span>`}
${form(c, { ...common, route: '/auth/login', button: 'Sign in' }, fields)}
${providers}
${devAuth && form(c, { ...common, route: '/auth/dev', button: 'Continue as the development user', isQuiet: true })}`;
      return page(c, 'Sign in', content);
    })
    .openapi(pageRoute('/device', 'device', 'Sign in a command line'), async (c) => {
      const caller = await visitorOf(c, authenticator);
      if (!caller) return c.redirect(`${pageUrl(c, '/login')}?next=/device`);
      const fields = html`<p>Enter the code that <code>drover login</code> shows. That terminal will then act as <strong>${caller.name}</strong>, so never enter a code that someone sent you.</p>
<label>Code<input name="userCode" autocomplete="off" spellcheck="false" required autofocus></label>`;
      return page(
        c,
        'Sign in a terminal',
        html`${form(c, { route: '/auth/device/approve', button: 'Sign it in' }, fields)}<a class="button quiet" href="${pageUrl(c)}">Back</a>`,
      );
    });
}

const LABELS = { google: 'Google', github: 'GitHub', oidc: 'single sign-on' };
