import { type Client, createClient, unwrap } from '../../client/index.ts';
import { describeError } from '../format.ts';
import { api, currentSession, setSession } from './session.ts';

const bearing = (token: string): Client => createClient({ url: location.origin, token });

export async function signIn(token: string): Promise<void> {
  if (!/^[\x21-\x7e]+$/.test(token)) throw new Error('A token is one word of ASCII characters');
  unwrap(await bearing(token).GET('/v1/whoami'));
  setSession({ token });
}

/** Trades the code of a one-time link for a token, having first taken it out of the address bar. */
export async function followSignInLink(): Promise<void> {
  const code = /^#code=([\w-]+)/.exec(location.hash)?.[1];
  if (!code) return;
  history.replaceState(null, '', location.pathname + location.search);
  try {
    const { token, id } = unwrap(await bearing(code).POST('/sign-in'));
    setSession({ token, ownTokenId: id });
  } catch (error) {
    if (!currentSession().token) setSession({ notice: describeError(error) });
  }
}

export async function signOut(): Promise<void> {
  const id = currentSession().ownTokenId;
  try {
    if (id) unwrap(await api.DELETE('/v1/tokens/{id}', { params: { path: { id } } }));
    setSession({});
  } catch (error) {
    setSession({ notice: `You are signed out, but token ${id} was not revoked. ${describeError(error)}` });
  }
}
