// The rules for settings bring zod along. Unless it is told first, it tries `eval`, which the page's policy reports.
import { z } from 'zod';

z.config({ jitless: true });
