import { useNavigate, useSearch } from '@tanstack/react-router';
import { Search } from 'lucide-react';
import { type FormEvent, type ReactNode, useState } from 'react';
import { useSession } from '../client/session.ts';
import { Button } from '../ui/button.tsx';
import { Checkbox, Input } from '../ui/form.tsx';
import { Card, Page } from '../ui/layout.tsx';
import { Empty } from '../ui/states.tsx';
import { FilterBar, WrongFilters, wrongFilters } from './filter-bar.tsx';
import css from './search.module.css';
import { forgetHits, SearchHits } from './search-hits.tsx';

export function SearchPage(): ReactNode {
  const search = useSearch({ from: '/search' });
  const navigate = useNavigate({ from: '/search' });
  const { project } = useSession();
  const { text, ignoreCase } = search;
  const [typed, setTyped] = useState({ over: text, text });
  if (typed.over !== text) setTyped({ over: text, text });
  const [round, setRound] = useState(0);
  const change = (changed: typeof search): void =>
    void navigate({ search: (last) => ({ ...last, ...changed }), replace: true });
  const clear = (): void => void navigate({ search: { text, ignoreCase } });
  const wrong = wrongFilters(search);
  // Not while typing: a search can read all the output that the hub has.
  const submit = (event: FormEvent): void => {
    event.preventDefault();
    forgetHits({ ...search, text: typed.text }, project);
    if (typed.text === text) setRound(round + 1);
    else void navigate({ search: (last) => ({ ...last, text: typed.text }) });
  };
  return (
    <Page title="Search output">
      <form className={css.form} onSubmit={submit}>
        <Input
          isCode
          autoFocus
          type="search"
          aria-label="Text to find"
          placeholder="No space left"
          maxLength={1000}
          value={typed.text ?? ''}
          onChange={(value) => setTyped({ over: text, text: value })}
        />
        <Button type="submit" kind="primary" icon={Search}>
          Search
        </Button>
        <Checkbox
          label="Ignore case"
          checked={ignoreCase !== 'false'}
          onChange={(isOn) => change({ ignoreCase: isOn ? undefined : 'false' })}
        />
      </form>
      <FilterBar filters={search} onChange={change} onClear={clear} />
      {wrong.length > 0 ? (
        <WrongFilters problems={wrong} onClear={clear} />
      ) : text ? (
        <SearchHits
          key={JSON.stringify([project, search, round])}
          search={{ ...search, text }}
          project={project}
        />
      ) : (
        <Card>
          <Empty icon={Search} title="Find a line in the output of any run">
            The text is taken literally, and must lie within one line. Filters make a search quicker.
          </Empty>
        </Card>
      )}
    </Page>
  );
}
