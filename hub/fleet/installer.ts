import { createHash } from 'node:crypto';
import { shellQuote } from '../../shared/shell-quote.ts';

export const BUNDLE_PATH = '/api/v1/agents/bundle';
export const SCRIPT_PATH = '/api/v1/agents/install.sh';

/**
 * What a new server downloads. The pasted line holds the script's checksum, and the script holds the bundle's,
 * so nothing runs that the person who made the line did not get from the hub.
 */
export class Installer {
  readonly bundleSha256: string;
  readonly script: string;

  constructor(readonly bundle: Buffer<ArrayBuffer>) {
    this.bundleSha256 = sha256(bundle);
    this.script = installScript(this.bundleSha256);
  }

  /** Words that the user adds at its end, such as `--name web-1`, go to `drover agent join`. */
  line(hubUrl: string, token: string): string {
    const steps = [
      'set -e; U=$1 T=$2; shift 2; D=$(mktemp -d); trap "rm -rf \\"$D\\"" EXIT',
      'echo 2>/dev/null >"$D/i" || { echo "Cannot write in $D. Is the disk full?" >&2; exit 1; }',
      ...(token.includes('.')
        ? [
            // biome-ignore lint/suspicious/noTemplateCurlyInString: the shell expands this
            'printf "%s\\n" "-----BEGIN CERTIFICATE-----" $(echo "${T#*.}" | fold -w 64) "-----END CERTIFICATE-----" >"$D/ca"',
            'export CURL_CA_BUNDLE="$D/ca"',
          ]
        : []),
      `curl -sS -m 60 -H "Authorization: Bearer $T" -o "$D/i" "$U${SCRIPT_PATH}"`,
      `{ sha256sum || shasum -a 256; } <"$D/i" 2>/dev/null | grep -q ^${sha256(this.script)} || ` +
        '{ grep -o "The join token [^\\"]*" "$D/i" || echo "The installer has the wrong checksum. Get a new line."; exit 1; } >&2',
      'sh "$D/i" "$D" "$U" "$T" "$@"',
    ];
    return `sh -c ${shellQuote(steps.join('; '))} drover ${shellQuote(hubUrl)} ${shellQuote(token)}`;
  }
}

function installScript(bundleSha256: string): string {
  return `#!/bin/sh
# Installs Drover's agent. Started by the line that "drover servers token" prints.
set -eu
folder=$1 hub=$2 token=$3
shift 3

fail() {
  echo "drover: $1" >&2
  exit 1
}

node=$(command -v node) ||
  fail "Node.js is not installed on this server. Install Node.js 20 or later, then paste the line again."
version=$("$node" -p process.versions.node)
[ "\${version%%.*}" -ge 20 ] ||
  fail "This server has Node.js $version. Install Node.js 20 or later, then paste the line again."

bundle=$folder/drover-agent.cjs
curl -fsS -m 300 -H "Authorization: Bearer $token" -o "$bundle" "$hub${BUNDLE_PATH}" ||
  fail "Could not download the agent from $hub."
{ sha256sum || shasum -a 256; } <"$bundle" 2>/dev/null | grep -q ^${bundleSha256} ||
  fail "The downloaded agent has the wrong checksum. Nothing was installed."

sudo=
case " $* " in
  *" --no-service "*) ;;
  *) if [ "$(id -u)" != 0 ] && [ -d /run/systemd/system ] && command -v sudo >/dev/null; then sudo=sudo; fi ;;
esac
$sudo "$node" "$bundle" agent join --hub "$hub" --token "$token" "$@"
`;
}

function sha256(content: string | Buffer): string {
  return createHash('sha256').update(content).digest('hex');
}
