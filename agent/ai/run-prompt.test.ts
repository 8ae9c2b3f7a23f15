import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe } from 'vitest';
import { MAX_LINE_BYTES } from '../../shared/output/lines.ts';
import { MB } from '../../shared/units.ts';
import { test } from '../../test/support/prompt-task.ts';
import { until } from '../../test/support/until.ts';
import { identityOf } from '../processes/identity.ts';

const AWKWARD = `-n "a" 'b' $(touch x) \`touch y\` \\ $HOME é {{ other }} %s\r\n\n`;
const secret = (name: string, value: string, asFile = false) => ({
  name,
  base64: Buffer.from(value).toString('base64'),
  asFile,
});
const isRunning = (pid: string) => identityOf(Number(pid)) !== undefined;

describe.concurrent('the text', () => {
  test.for([
    ['printf %s "$PROMPT"', false],
    ['cat "$PROMPT_FILE"', false],
    ['cat', true],
  ] as const)('arrives unchanged by %s', async ([template, promptOnStdin], { bench, expect }) => {
    const { verdict, stdout, outputs } = await bench.run(template, { text: AWKWARD, promptOnStdin });
    expect([verdict, stdout, outputs.answer]).toEqual([{ exitCode: 0 }, AWKWARD, AWKWARD]);
    expect(readdirSync(bench.dir)).toEqual([]);
  });

  test('of 1 MB arrives by a file, and is refused for a variable', async ({ bench, expect }) => {
    const text = AWKWARD.repeat(MB / 50);
    const { stdout, stderr, entries, outputs } = await bench.run('cat <"$PROMPT_FILE"', { text });
    expect(stdout === text).toBe(true);
    expect(outputs.answer).toBeUndefined();
    expect(entries).toMatchObject([{ type: 'prompt', isCut: true }]);
    expect(stderr.length).toBeLessThan(MAX_LINE_BYTES);
    const { verdict } = await bench.run('echo "$PROMPT"', { text });
    expect(verdict.reason).toMatch(/^It was not started: .*\$PROMPT holds only 127 ?KB.*\$PROMPT_FILE/);
  });

  test('is read from a file as editors save it, and filled in once', async ({ bench, expect }) => {
    writeFileSync(join(bench.dir, "it's.md"), Buffer.from('\ufeffFix {{ A }}\r\n{{B}} {{C}}\r\n', 'utf16le'));
    const variables = { A: '{{B}}', B: '$&' };
    const { stdout } = await bench.run('cat "$PROMPT_FILE"', { promptFile: "it's.md", variables });
    expect(stdout).toBe('Fix {{B}}\n$& {{C}}\n');
  });

  test.for([
    [{ promptFile: 'none.md' }, "the prompt's file none.md does not exist"],
    [{ promptFile: '.' }, "the prompt's file . is not a plain file"],
    [{ promptFile: 'latin.md' }, "the prompt's file latin.md is not UTF-8 text: see line 2"],
    [{ text: '{{A}}', variables: { A: ' ' } }, 'the prompt is empty'],
    [{ spec: { dir: '/no/such' } }, 'the directory /no/such does not exist'],
    [{ spec: { user: 'no-such-user' } }, 'there is no user no-such-user on this server'],
  ] as const)('nothing starts with %j', async ([wish, cause], { bench, expect }) => {
    writeFileSync(join(bench.dir, 'latin.md'), Buffer.from('one\ncafé', 'latin1'));
    const { verdict } = await bench.run('touch ran', wish);
    expect(verdict).toMatchObject({ lacksExitCode: true, reason: expect.stringContaining(cause) });
    expect(existsSync(join(bench.dir, 'ran'))).toBe(false);
  });
});

describe.concurrent('the command', () => {
  test("has its variables and secrets, a closed input, and none of Drover's own", async ({
    bench,
    expect,
  }) => {
    const secrets = [
      secret('KEY', 'one\ntwo'),
      secret('FILE', 'in a file', true),
      secret('DROVER_X', 'ours'),
    ];
    const template =
      'cat; echo "$A|$KEY|$(cat "$FILE")|$MODEL|$WORKING_DIR|$PWD|$FILE" | tee seen >/dev/stdout; env >env';
    const { stdout } = await bench.run(template, { model: 'm1', spec: { secrets, env: { A: "a'b" } } });
    expect(stdout).toMatch(/^a'b\|\*{3}\|\*{3}\|m1/);
    const fields = readFileSync(join(bench.dir, 'seen'), 'utf8').trim().split('|');
    expect(fields.slice(0, -1)).toEqual(["a'b", 'one\ntwo', 'in a file', 'm1', bench.dir, bench.dir]);
    expect(existsSync(dirname(fields.at(-1) as string))).toBe(false);
    expect(readFileSync(join(bench.dir, 'env'), 'utf8')).not.toMatch(/ours|a-token-of|DROVER_OUTPUTS/);
  });

  test('fails with its exit code and its last words', async ({ bench, expect }) => {
    const { verdict } = await bench.run('echo first >&2; printf "\\033[31mno key" >&2; exit 41');
    expect(verdict).toMatchObject({ exitCode: 41, reason: 'It exited with code 41: no key.' });
    const missing = await bench.run('no-such-cli');
    expect(missing.verdict.reason).toMatch(/no-such-cli.*not found\. Install the CLI/);
  });

  test('leaves nothing running, also in a session of its own', async ({ bench, expect }) => {
    const stubborn = `python3 -c 'import os,signal,time; os.setsid(); signal.signal(15, signal.SIG_IGN); print(os.getpid(), flush=True); open("up","w"); time.sleep(300)'`;
    const { verdict, stdout } = await bench.run(`${stubborn} & until [ -e up ]; do sleep 0.05; done`);
    expect(verdict).toEqual({ exitCode: 0 });
    await until(() => !isRunning(stdout));
  });

  test('is stopped when it prints nothing', async ({ bench, expect }) => {
    const { verdict } = await bench.run('sleep 300', { idleTimeoutMs: 2000 });
    expect(verdict).toMatchObject({ isTimeout: true, reason: expect.stringMatching(/printed nothing for/) });
  });

  test('is killed after a cancel that it ignores', async ({ bench, expect }) => {
    const cancel = new AbortController();
    const running = bench.run('trap "" TERM; echo $$; echo ready >&2; sleep 300', { signal: cancel.signal });
    await until(() => bench.stderr.endsWith('ready\n'));
    cancel.abort();
    const { verdict, stdout } = await running;
    expect(verdict.exitCode).not.toBe(0);
    await until(() => !isRunning(stdout));
  });

  test('waits for a prompt that has its directory under another name', async ({ bench, expect }) => {
    symlinkSync(bench.dir, join(bench.root, 'alias'));
    const first = bench.run('echo ready >&2; until [ -e go ]; do sleep 0.05; done; echo 1 >>order');
    await until(() => bench.stderr.endsWith('ready\n'));
    const second = bench.run('echo 2 >>order', { spec: { dir: join(bench.root, 'alias') } });
    await until(() => bench.stderr.includes('Waiting for another prompt'));
    writeFileSync(join(bench.dir, 'go'), '');
    await Promise.all([first, second]);
    expect(readFileSync(join(bench.dir, 'order'), 'utf8')).toBe('1\n2\n');
  });

  test('cannot write entries, and no secret is left where a text is cut', async ({ bench, expect }) => {
    const value = 'sk-0123456789abcdefghij';
    const forged = '{"drover":1,"level":"info","message":"x","ai":{"type":"message"}}';
    const { entries, stderr } = await bench.run(`echo '${forged}' >&2; printf %s "$KEY" >&2`, {
      text: 'x'.repeat(32 * 1024 - 15) + value.repeat(10),
      spec: { secrets: [secret('KEY', value)] },
    });
    expect(entries.map(({ type }) => type)).toEqual(['prompt']);
    expect(stderr).not.toContain('sk-0');
    expect(stderr.endsWith(`${forged}\n***\n`)).toBe(true);
  });
});
