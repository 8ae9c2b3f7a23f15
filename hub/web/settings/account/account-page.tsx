import { type ReactNode, useState } from 'react';
import { BASE_PATH, HUB_URL } from '../../client/api.ts';
import { useSession } from '../../client/session.ts';
import { useStore } from '../../client/store.ts';
import { chooseTheme, THEMES, type Theme, theme } from '../../shell/theme.ts';
import { Button } from '../../ui/button.tsx';
import { Code } from '../../ui/code.tsx';
import { Choice } from '../../ui/form.tsx';
import { Card, Columns, Facts, Page, Stack } from '../../ui/layout.tsx';
import { When } from '../../ui/time.tsx';
import { Rights } from '../people/rights.tsx';
import { PasswordDialog } from './password-dialog.tsx';
import { Shortcuts } from './shortcuts.tsx';

const THEME_LABELS: Record<Theme, string> = { system: 'System', light: 'Light', dark: 'Dark' };

export function AccountPage(): ReactNode {
  return (
    <Page title="Account">
      <You />
      <Columns>
        <Stack>
          <Card title="Theme">
            <Choice
              label="Theme"
              value={useStore(theme)}
              options={THEMES.map((value) => ({ value, label: THEME_LABELS[value] }))}
              onChange={(chosen) => chooseTheme(chosen as Theme)}
            />
            <p className="soft">This browser remembers it.</p>
          </Card>
          <Card title="Sign in a terminal">
            <Code label="the sign-in command">{`drover login ${HUB_URL}`}</Code>
            <p className="soft">
              It prints a code. <a href={`${BASE_PATH}/device`}>Enter the code</a>, and that terminal acts as
              you. If the hub has its own authority, add <code>--ca ca.pem</code>, with that file from the
              hub's data folder.
            </p>
          </Card>
        </Stack>
        <Shortcuts />
      </Columns>
    </Page>
  );
}

function You(): ReactNode {
  const { name, user } = useSession().me;
  const [isChanging, setChanging] = useState(false);
  return (
    <Card
      title="You"
      actions={user?.hasPassword && <Button onClick={() => setChanging(true)}>Change password</Button>}
    >
      <Facts
        of={{
          'User name': name,
          Address: user?.email,
          'Signs in by': user && (user.hasPassword ? 'password' : user.email && 'single sign-on'),
          Added: user && <When at={user.createdAt} />,
          Roles: user && <Rights of={user} />,
        }}
      />
      {isChanging && <PasswordDialog onClose={() => setChanging(false)} />}
    </Card>
  );
}
