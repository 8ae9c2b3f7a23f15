import type { ReactNode } from 'react';
import type { CatalogDetails } from '../../../../shared/api/catalog.ts';
import { STEP_LABELS } from '../../../../shared/catalog/steps.ts';
import { Badge, Labels } from '../../ui/badges.tsx';
import { LinkButton } from '../../ui/button.tsx';
import { Card, Facts, Row } from '../../ui/layout.tsx';
import apps from '../apps.module.css';
import { labelOf } from '../words.ts';
import css from './catalog.module.css';

interface MethodsProps {
  template: CatalogDetails;
  mayInstall: boolean;
  /** The one that was looked at for the app. */
  server: string | undefined;
}

export function MethodsCard({ template: { id, methods }, mayInstall, server }: MethodsProps): ReactNode {
  const hasChoice = methods.length > 1;
  return (
    <Card title="Ways to install it" isFlush>
      <ul className={apps.list}>
        {methods.map(({ id: method, label, recommended, steps, images, settings }) => (
          <li key={method} className={css.method}>
            <Row>
              <h3>{label}</h3>
              <Row>{hasChoice && recommended && <Badge tone="good">recommended</Badge>}</Row>
              {hasChoice && mayInstall && (
                <LinkButton
                  to="/catalog/$id/install"
                  params={{ id }}
                  search={{ method, on: server }}
                  aria-label={`Use this: ${label}`}
                >
                  Use this
                </LinkButton>
              )}
            </Row>
            <Facts
              of={{
                Steps: (
                  <ol className={css.pipeline}>
                    {steps.map((step) => (
                      <li key={step}>{STEP_LABELS[step]}</li>
                    ))}
                  </ol>
                ),
                Images: images.length > 0 && <Labels of={images} />,
                Settings: settings.map(labelOf).join(', '),
              }}
            />
          </li>
        ))}
      </ul>
    </Card>
  );
}
