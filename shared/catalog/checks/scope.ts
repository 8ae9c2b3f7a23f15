import type { Method, Setting, Template } from '../template.ts';
import type { Path } from './fault.ts';

/** One method, as it is checked. */
export interface Scope<Kind extends Method = Method> {
  template: Template;
  method: Kind;
  /** With the built-in ones. */
  settings: Setting[];
  path: Path;
}
