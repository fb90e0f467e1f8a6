import { expect, it } from 'vitest';
import { ownService } from '../http/support.ts';
import { runDocCommands } from '../support/doc-commands.ts';
import { describeWith } from '../support/requires.ts';
import { ADMIN_TOKEN } from '../support/service.ts';

describeWith('curl', 'the walk-throughs', () => {
  it.each(['docs/walkthrough-power.md', 'docs/walkthrough-upgrade.md'])(
    '%s prints what it shows',
    async (page) => {
      const env = { CANMIGRATE_URL: (await ownService()).url, CANMIGRATE_TOKEN: ADMIN_TOKEN };
      expect(await runDocCommands(page, { env })).toBeGreaterThan(3);
    },
  );
});
