import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { signIn } from '../api/sign-in.ts';
import { describeError } from '../format.ts';
import icon from '../icon.svg';
import { Form } from '../parts/form.tsx';

export function SignIn({ notice }: { notice?: string }): ReactNode {
  const attempt = useMutation({ mutationFn: signIn });
  const problem = attempt.error ? describeError(attempt.error) : notice;
  return (
    <main className="sign-in stack">
      <title>Sign in · canmigrate</title>
      <h1 className="brand">
        <img src={icon} alt="" width={28} height={28} />
        canmigrate
      </h1>
      <p className="muted">Can this VM live-migrate to that host, and if not, what would fix it?</p>
      <Form className="card padded stack" onValues={({ token = '' }) => attempt.mutate(token)}>
        <label className="field">
          Token
          <input name="token" type="password" autoComplete="off" required />
        </label>
        {problem && (
          <p role="alert" className="bad">
            {problem}
          </p>
        )}
        <button type="submit" className="primary" disabled={attempt.isPending}>
          Sign in
        </button>
      </Form>
      <p className="muted small">
        The first start saves a token as <code>admin-token</code> in the service’s data folder, by default{' '}
        <code>~/.local/share/canmigrate</code>. A reader’s token is enough to see everything, and{' '}
        <code>canmigrate token create --role reader</code> makes one.
      </p>
    </main>
  );
}
