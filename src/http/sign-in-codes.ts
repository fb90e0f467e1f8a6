/** The codes in one-time sign-in links. They live in the memory of the process that printed them. */
import { randomBytes } from 'node:crypto';
import { hashSecret } from '../store/tokens.ts';

const LIFETIME_MINUTES = 15;

export class SignInCodes {
  readonly #now: () => number;
  readonly #expiryByHash = new Map<string, number>();

  constructor(now: () => number) {
    this.#now = now;
  }

  /** A link and what to say of it. The code is in the fragment, which a browser sends to no server or proxy. */
  invitation(url: string): string {
    const code = randomBytes(32).toString('base64url');
    this.#expiryByHash.set(hashSecret(code), this.#now() + LIFETIME_MINUTES * 60_000);
    return `This link signs in to the dashboard, once, within ${LIFETIME_MINUTES} minutes:\n\n  ${url}/#code=${code}`;
  }

  /** True once for each code, and only before it expires. */
  redeem(code: string): boolean {
    const hash = hashSecret(code);
    const expiry = this.#expiryByHash.get(hash) ?? 0;
    this.#expiryByHash.delete(hash);
    return this.#now() < expiry;
  }
}
