import { generateKeyPairSync, randomBytes } from 'node:crypto';
import { join } from 'node:path';
import type { Run } from '../../../shared/api/runs.ts';
import { LIMITS } from '../../../shared/limits.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import { formatSize, MB, SECOND } from '../../../shared/units.ts';
import type { Fleet } from '../../../test/support/fleet.ts';
import { atLeast, compared, type Figure } from '../figure.ts';
import { interleave, type Plan } from '../interleave.ts';
import type { Rig } from '../rig.ts';
import { type TextFile, writeTextFile } from '../text-file.ts';
import { expectNoSecret, expectStored } from '../verify.ts';
import type { Scenario } from './scenario.ts';

const SERVER = 'server-1';
const BYTES = 250 * MB;
const PLAN: Plan = { warmUps: 1, rounds: 5, pauseMs: SECOND };
const MOST_COST = 0.25;

export const maskingScenario: Scenario = {
  name: 'masking',
  summary: `${formatSize(BYTES)} of output with three secrets to mask, against the same with none`,
  tools: [],
  measure,
};

async function measure(rig: Rig): Promise<Figure[]> {
  const fleet = await rig.startFleet();
  await fleet.addAgent(SERVER);
  const secrets = newSecrets();
  for (const [name, value] of Object.entries(secrets)) {
    await fleet.api(`/secrets/${name}`, { method: 'PUT', body: { value } });
  }
  const file = await writeTextFile(join(fleet.dir, 'text.txt'), BYTES, Object.values(secrets));

  const speeds = await interleave(PLAN, {
    masked: async () => {
      const { run, speed } = await timeCat(fleet, file, Object.keys(secrets));
      await expectNoSecret(fleet, run, secrets);
      await expectStored(fleet, run, file.masked);
      return speed;
    },
    // This output is still searched for the task's own token, as every task's is.
    plain: async () => {
      const { run, speed } = await timeCat(fleet, file, []);
      await expectStored(fleet, run, file);
      return speed;
    },
  });
  return [
    compared({
      work: `${formatSize(BYTES)} of output, masked and stored`,
      unit: 'MB/s',
      drover: speeds.masked,
      against: { name: 'no secrets', samples: speeds.plain },
      target: atLeast(1 - MOST_COST),
    }),
  ];
}

/** The password has characters that JSON, URLs and shells escape, so that it has all its forms. */
function newSecrets(): Record<string, string> {
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  return {
    PASSWORD: `${randomBytes(12).toString('base64url')}/&"$`,
    TOKEN: randomBytes(20).toString('hex'),
    PRIVATE_KEY: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString().trimEnd(),
  };
}

/** The speed is in MB/s of what the command printed. */
async function timeCat(
  fleet: Fleet,
  file: TextFile,
  secrets: string[],
): Promise<{ run: Run; speed: number }> {
  const command = `cat ${shellQuote(file.path)}`;
  const start = performance.now();
  const run = await fleet.run({ command, on: SERVER, secrets, maxOutput: LIMITS.maxOutputBytes });
  return { run, speed: file.bytes / MB / ((performance.now() - start) / SECOND) };
}
