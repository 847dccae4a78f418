import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { refreshCell } from '../api/cell.ts';
import { useAction } from '../api/hooks.ts';
import { connection, keepToken } from '../api/rest.ts';
import { Button } from '../ui/controls.tsx';
import { Failure } from '../ui/layout.tsx';

export function SignIn(): VNode {
  const [token, setToken] = useState('');
  const { busy, error, run } = useAction();
  function submit(event: Event): void {
    event.preventDefault();
    keepToken(token.trim());
    void run(refreshCell);
  }
  return (
    <form class="card sign-in" onSubmit={submit}>
      <img src="/logo.svg" alt="" width="40" height="40" />
      <h1>This gateway needs its token</h1>
      <p class="help">
        It is in the file or variable that the config names under <code>interfaces.rest</code>. This browser keeps it
        until it is closed.
      </p>
      <input
        type="password"
        aria-label="Token"
        placeholder="Token"
        autofocus
        required
        value={token}
        onInput={(event) => setToken(event.currentTarget.value)}
      />
      <Failure error={error && connection.value === 'locked' ? 'That is not the token.' : error} />
      <Button primary busy={busy}>
        Sign in
      </Button>
    </form>
  );
}
