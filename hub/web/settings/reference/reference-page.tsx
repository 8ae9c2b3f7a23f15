import { Link } from '@tanstack/react-router';
import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { BASE_PATH } from '../../client/api.ts';
import { AnchorButton } from '../../ui/button.tsx';
import { FilterInput } from '../../ui/filter-input.tsx';
import { Select } from '../../ui/form.tsx';
import { Card, Page, Row } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { matches, useFilters } from '../parts/use-filters.ts';
import { accessInShort } from './access.ts';
import { type Operation, useReference } from './document.ts';
import { Method } from './method.tsx';
import css from './reference.module.css';

export function ReferencePage(): ReactNode {
  return (
    <Page
      title="API reference"
      actions={
        <AnchorButton
          icon={Download}
          href={`${BASE_PATH}/api/v1/openapi.json`}
          download="drover-openapi.json"
        >
          OpenAPI document
        </AnchorButton>
      }
    >
      <p className="soft">
        Send <Link to="/settings/keys">an API key</Link> as <code>Authorization: Bearer KEY</code>. Bodies are
        JSON, times are ISO 8601, and a list goes on with <code>?cursor=</code> and its{' '}
        <code>nextCursor</code>.
      </p>
      <Loaded query={useReference()}>{({ operations }) => <Index operations={operations} />}</Loaded>
    </Page>
  );
}

function Index({ operations }: { operations: Operation[] }): ReactNode {
  const [{ text, tag }, filter] = useFilters();
  const tagsOf = (some: Operation[]): string[] =>
    [...new Set(some.map((each) => each.tag))].sort((a, b) => a.localeCompare(b));
  const found = operations.filter(
    (each) =>
      (!tag || each.tag === tag) &&
      matches(
        text,
        each.method,
        each.path,
        each.summary,
        each.operationId,
        each.tag,
        accessInShort(each['x-access']),
      ),
  );
  return (
    <>
      <Row>
        <FilterInput label="Search the API" value={text} onChange={(value) => filter({ text: value })} />
        <Select
          aria-label="Topic"
          options={[{ value: '', label: 'Any topic' }, ...tagsOf(operations)]}
          value={tag ?? ''}
          onChange={(value) => filter({ tag: value })}
        />
      </Row>
      {tagsOf(found).map((name) => (
        <Card key={name} title={name} isFlush>
          <ul className={css.operations}>
            {found
              .filter((each) => each.tag === name)
              .map(({ operationId, method, path, summary, 'x-access': access }) => (
                <li key={operationId}>
                  <Link to="/settings/api/$operation" params={{ operation: operationId }}>
                    <Method>{method}</Method>
                    <code>{path}</code>
                    <span>{summary}</span>
                    <span className="soft">{accessInShort(access)}</span>
                  </Link>
                </li>
              ))}
          </ul>
        </Card>
      ))}
      {found.length === 0 && (
        <Card>
          <Empty title="No operation matches">Try a part of a path, a method or a scope.</Empty>
        </Card>
      )}
    </>
  );
}
