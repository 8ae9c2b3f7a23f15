/** The calls for apps. None changes anything. */
import { z } from 'zod';
import { findingSchema, serverPlanSchema } from '../catalog/plan.ts';
import { recipeSchema } from '../catalog/recipe.ts';
import { templateFieldsSchema } from '../catalog/template.ts';

export const APP_CALLS = {
  'apps.detect': {
    /** The checks have no placeholders left. */
    params: z.object({ project: z.string(), checks: templateFieldsSchema.shape.detect }),
    result: z.object({ items: z.array(findingSchema) }),
  },
  /** It is given no password. */
  'apps.plan': {
    params: z.object({ project: z.string(), recipe: recipeSchema, installMissing: z.boolean() }),
    result: serverPlanSchema,
  },
};
