import type { Actor } from '../../store/types.ts';
import { secretOf, unauthenticated } from '../auth.ts';
import { problemResponse } from '../problem.ts';
import type { Routes } from '../route.ts';
import { issuedSchema, presentToken } from './tokens.ts';

const LINK: Actor = { id: 'sign-in-link', name: 'sign-in link', role: 'admin' };

export const signInRoutes: Routes = async (app, { store, signInCodes }) => {
  app.post(
    '/sign-in',
    {
      schema: {
        operationId: 'signIn',
        summary: "Trade a one-time link's code for an admin token",
        description: 'Send the code as the bearer token. Only the process that printed the link knows it.',
        tags: ['tokens'],
        security: [{ bearer: [] }],
        response: {
          201: issuedSchema,
          401: problemResponse('The code is unknown, used or expired.'),
          503: problemResponse('The database is out of reach.'),
        },
      },
    },
    async (request, reply) => {
      if (!signInCodes.redeem(secretOf(request) ?? ''))
        throw unauthenticated('invalid-link', 'the sign-in link has expired or has already been used');
      // A token of its own shows in the history, and can be revoked without touching any other.
      const { token, secret, revision } = await store.createToken({ name: 'dashboard', role: 'admin' }, LINK);
      reply.code(201).header('cache-control', 'no-store');
      return { ...presentToken(token), token: secret, revision };
    },
  );
};
