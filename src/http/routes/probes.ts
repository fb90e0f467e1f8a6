import { z } from 'zod';
import { UnavailableError } from '../../store/errors.ts';
import { freshness, isReady } from '../freshness.ts';
import { problemResponse } from '../problem.ts';
import type { Routes } from '../route.ts';
import { freshnessFields } from '../schemas/common.ts';

const status = z.literal('ok');

export const probeRoutes: Routes = async (app, service) => {
  app.get(
    '/healthz',
    {
      logLevel: 'warn',
      schema: {
        operationId: 'getHealth',
        summary: 'Is the process alive?',
        tags: ['probes'],
        response: { 200: z.object({ status }).meta({ id: 'Health', examples: [{ status: 'ok' }] }) },
      },
    },
    () => ({ status: status.value }),
  );

  app.get(
    '/readyz',
    {
      logLevel: 'warn',
      schema: {
        operationId: 'getReadiness',
        summary: 'Should this replica get requests?',
        tags: ['probes'],
        response: {
          200: z
            .object({ status, ...freshnessFields })
            .meta({ id: 'Readiness', examples: [{ status: 'ok', revision: 412 }] }),
          503: problemResponse('The database has been out of reach for too long.'),
        },
      },
    },
    () => {
      if (!isReady(service)) throw new UnavailableError();
      return { status: status.value, ...freshness(service.store) };
    },
  );
};
