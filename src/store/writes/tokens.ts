import { randomBytes } from 'node:crypto';
import { invalidField, quote } from '../../capabilities/input.ts';
import { RefusedError } from '../errors.ts';
import { checkName, type Draft } from '../log/draft.ts';
import { hashSecret, newSecret, tokenOf } from '../tokens.ts';
import type { IssuedToken, Token, TokenRequest } from '../types.ts';

export function createToken(draft: Draft, { name, role, host }: TokenRequest): IssuedToken {
  checkName(name, 'name');
  if (role === 'agent' && host === undefined) throw invalidField('host', 'an agent token needs a host');
  if (role !== 'agent' && host !== undefined) throw invalidField('host', 'only an agent token has a host');
  const id = randomBytes(8).toString('hex');
  const secret = newSecret();
  const state = { name, role, host, createdAt: draft.head.recordedAt, hash: hashSecret(secret) };
  draft.putToken('created', id, state);
  return { token: tokenOf(id, state), secret };
}

export function revokeToken(draft: Draft, id: string): { token: Token } {
  const stored = draft.tokens.get(id);
  if (!stored) throw new RefusedError('not-found', 'token-not-found', `There is no token ${quote(id)}`);
  if (stored.revokedAt !== undefined) return { token: tokenOf(id, stored) };
  const state = { ...stored, revokedAt: draft.head.recordedAt };
  draft.putToken('revoked', id, state);
  return { token: tokenOf(id, state) };
}

/** A revoked admin token counts, so that a restart never undoes a revocation. */
export function createFirstAdminToken(draft: Draft): { issued?: IssuedToken } {
  if (draft.tokens.some(({ role }) => role === 'admin')) return {};
  return { issued: createToken(draft, { name: 'first admin', role: 'admin' }) };
}
