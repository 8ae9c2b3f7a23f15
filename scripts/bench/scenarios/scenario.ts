import type { Figure } from '../figure.ts';
import type { Tool } from '../peers/tools.ts';
import type { Rig } from '../rig.ts';

/** To add one, write a file beside this and list it in index.ts. */
export interface Scenario {
  name: string;
  summary: string;
  /** The programs that must be installed. */
  tools: Tool[];
  /** Starts everything through the rig, which stops it afterwards. Throws if any result is wrong. */
  measure(rig: Rig): Promise<Figure[]>;
}
