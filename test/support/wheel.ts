import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';

const MAKE_WHEEL = `
import sys, zipfile
folder, version = sys.argv[1:]
info = f"greeter-{version}.dist-info"
with zipfile.ZipFile(f"{folder}/greeter-{version}-py3-none-any.whl", "w") as wheel:
    wheel.writestr("greeter.py", f"VERSION = '{version}'")
    wheel.writestr(f"{info}/METADATA", f"Metadata-Version: 2.1\\nName: greeter\\nVersion: {version}\\n")
    wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\nTag: py3-none-any\\n")
    wheel.writestr(f"{info}/RECORD", "")
`;

/** Puts the package `greeter` into a folder. Returns the variables with which pip looks only there. */
export function offerWheel(folder: string, version: string): Record<string, string> {
  mkdirSync(folder, { recursive: true });
  execFileSync('python3', ['-c', MAKE_WHEEL, folder, version]);
  return { PIP_FIND_LINKS: folder, PIP_NO_INDEX: '1' };
}
