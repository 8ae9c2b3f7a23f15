import { setTimeout as sleep } from 'node:timers/promises';
import type { Command } from 'commander';
import type { DeviceLogin, Me, SignedIn, User } from '../../shared/api/identity.ts';
import { errorMessage } from '../../shared/errors.ts';
import { parseHubUrl } from '../../shared/hub-address.ts';
import { printable } from '../../shared/output/clean.ts';
import { SECOND } from '../../shared/units.ts';
import { type ClientFlags, connect, findHub, withClientFlags } from '../client/connection.ts';
import { HubClient, HubRefusal, HubUnreachable } from '../client/hub-client.ts';
import { clientOf, forgetLogin, readLogin, saveLogin } from '../client/saved-login.ts';
import { examples } from '../program.ts';
import { readConfidential, readNewPassword } from '../view/prompt.ts';
import { paint } from '../view/style.ts';
import { formatDetails, formatLabels, show } from '../view/table.ts';

interface LoginFlags extends ClientFlags {
  username?: string;
  dev?: boolean;
}

export function addLoginCommands(program: Command): void {
  withClientFlags(
    program
      .command('login [url]')
      .description('sign in to a hub: by a code that you enter in a browser anywhere, or by password')
      .option('--username <name>', 'sign in with a password, which is asked for or read from stdin')
      .option('--dev', 'as the development user of a hub with --dev-auth')
      .addHelpText(
        'after',
        examples(
          'drover login https://hub.example.com',
          'drover login https://10.0.0.5:8080 --ca ca.pem --username ada',
        ),
      ),
  ).action(login);

  withClientFlags(program.command('logout').description('end the saved sign-in, on the hub too')).action(
    logout,
  );

  withClientFlags(program.command('whoami').description('show who you are to the hub')).action(
    async (flags: ClientFlags) => {
      const hub = connect(flags);
      show(flags, await hub.call<Me>('/auth/me'), ({ name, isAdmin, user, scopes, project }) =>
        formatDetails({
          Hub: hub.address.url,
          You: name,
          Rights: isAdmin ? 'hub admin' : describeRights(user),
          Scopes: scopes?.join(', '),
          Project: project,
        }),
      );
    },
  );

  withClientFlags(
    program
      .command('password')
      .description('change your password; on stdin, the old and the new on two lines'),
  ).action(async (flags: ClientFlags) => {
    const hub = connect(flags);
    const [currentPassword, piped] = (await readConfidential('Present password: ')).split('\n');
    const body = { currentPassword, password: process.stdin.isTTY ? await readNewPassword() : piped };
    show(
      flags,
      await hub.call<{ message: string }>('/auth/password', { method: 'POST', body }),
      ({ message }) => message,
    );
  });
}

export function describeRights(user: User | null): string {
  if (!user || user.isAdmin) return 'every project';
  return formatLabels(user.roles) || 'no role in any project';
}

async function login(url: string | undefined, flags: LoginFlags): Promise<void> {
  const { address } = findHub({ ...flags, url: url === undefined ? flags.url : parseHubUrl(url) });
  const hub = new HubClient(address, '');
  const post = (route: string, body: object): Promise<SignedIn> => hub.call(route, { method: 'POST', body });
  const { username } = flags;
  const {
    token = '',
    refreshToken = '',
    user,
  } = flags.dev
    ? await post('/auth/dev', {})
    : username
      ? await post('/auth/login', { username, password: await readConfidential('Password: ') })
      : await byCode(hub);
  saveLogin({ hub: address, token, refreshToken });
  show(
    flags,
    user,
    () =>
      `Signed in to ${address.url} as ${user.username}: ${user.isAdmin ? 'hub admin' : describeRights(user)}.`,
  );
  if (flags.token)
    process.stderr.write('drover: DROVER_TOKEN is set, and is used in place of this sign-in.\n');
}

async function byCode(hub: HubClient): Promise<SignedIn> {
  const { deviceCode, userCode, verificationUrl, expiresIn, interval } = await hub.call<DeviceLogin>(
    '/auth/device',
    { method: 'POST' },
  );
  const code = paint(process.stderr, 'bold', printable(userCode));
  process.stderr.write(
    `On any device, open ${printable(verificationUrl)} and enter the code ${code}\n(To use a password here instead, add --username NAME.)\n`,
  );
  for (const giveUpAt = Date.now() + expiresIn * SECOND; ; ) {
    await sleep(interval * SECOND);
    try {
      const answer = await hub.call<SignedIn | { pending: true }>('/auth/device/token', {
        method: 'POST',
        body: { deviceCode },
      });
      if ('user' in answer) return answer;
    } catch (error) {
      if (!(error instanceof HubUnreachable) || Date.now() > giveUpAt) throw error;
    }
  }
}

async function logout(flags: ClientFlags): Promise<void> {
  const saved = readLogin();
  if (!saved) throw new Error('You are not signed in.');
  try {
    await clientOf(saved).call('/auth/logout', { method: 'POST' });
  } catch (error) {
    const hadEnded = error instanceof HubRefusal && error.status === 401;
    if (!hadEnded) {
      forgetLogin();
      throw new Error(
        `The sign-in is forgotten here, but the hub was not told, and keeps it until it expires. ${errorMessage(error)}`,
      );
    }
  }
  forgetLogin();
  show(flags, { message: 'Signed out.' }, () => `Signed out of ${saved.hub.url}.`);
}
