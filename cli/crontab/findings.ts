import { printable } from '../../shared/output/clean.ts';

export interface Place {
  server?: string | undefined;
  file?: string | undefined;
  line?: number | undefined;
}

export interface Finding extends Place {
  message: string;
}

/** As compilers write it, so that an editor can jump there. */
export function formatPlace({ server, file, line }: Place): string {
  return [server, file, line].filter((part) => part !== undefined).join(':');
}

export function printFindings(findings: Finding[]): void {
  for (const finding of findings)
    process.stderr.write(
      `${printable([formatPlace(finding), finding.message].filter(Boolean).join(': '))}\n`,
    );
}

/** What an import has to say. An error stops it before anything is changed, and a warning does not. */
export class Findings {
  readonly warnings: Finding[] = [];
  readonly errors: Finding[] = [];

  warn({ server, file, line }: Place, message: string): void {
    this.warnings.push({ server, file, line, message });
  }

  error({ server, file, line }: Place, message: string): void {
    this.errors.push({ server, file, line, message });
  }

  requireNoErrors(): void {
    if (this.errors.length === 0) return;
    printFindings(this.errors);
    throw new Error('Nothing was imported.');
  }
}
