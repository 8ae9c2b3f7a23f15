import { html } from 'hono/html';
import { LIMITS } from '../../../shared/limits.ts';
import { createRouter, route } from '../../http/routing.ts';
import type { Authenticator } from '../authenticator.ts';
import { readCookie, visitorOf } from '../browser.ts';
import type { SignIn } from '../sign-in.ts';
import type { SsoProviders } from '../sso/providers.ts';
import { field, form, page, pageUrl } from './layout.ts';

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

const USERNAME = field(
  'User name',
  'username',
  html`autocomplete="username" autocapitalize="none" autofocus`,
);
const PASSWORD = field('Password', 'password', html`type="password" autocomplete="current-password"`);
const NEW_PASSWORD = html`type="password" autocomplete="new-password"`;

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
${field(`Password, ${LIMITS.minPasswordLength} characters or more`, 'password', html`${NEW_PASSWORD} minlength="${LIMITS.minPasswordLength}"`)}
${field('Password again', 'repeat', NEW_PASSWORD)}`;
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
      const fields = html`${USERNAME}${PASSWORD}`;
      const providers = (await ssoProviders.list()).map(({ name, type }) => {
        const link = `${pageUrl(c, `/api/v1/auth/sso/${name}`)}?next=${encodeURIComponent(wanted)}`;
        return html`<a class="button plain" href="${link}">Continue with ${name === type ? LABELS[type] : name}</a>`;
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
${field('Code', 'userCode', html`autocomplete="off" spellcheck="false" autofocus`)}`;
      return page(
        c,
        'Sign in a terminal',
        html`${form(c, { route: '/auth/device/approve', button: 'Sign it in' }, fields)}<a class="button plain" href="${pageUrl(c)}">Back</a>`,
      );
    });
}

const LABELS = { google: 'Google', github: 'GitHub', oidc: 'single sign-on' };
