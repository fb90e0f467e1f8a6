import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { runDocCommands } from './support/doc-commands.ts';
import { describeWith } from './support/requires.ts';
import { MAIN, spawnService, temporaryFolder } from './support/service.ts';

const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith('.md'),
);

describeWith(['curl', 'qemu-ppc'], 'the README', () => {
  it('works as pasted, after a first start', async () => {
    const home = temporaryFolder();
    const folders = { XDG_DATA_HOME: home, CANMIGRATE_DATA_DIR: join(home, 'canmigrate') };
    const service = await spawnService({ ...folders, DATABASE_URL: '', CANMIGRATE_ADMIN_TOKEN: '' });
    onTestFinished(() => service.stop().then(() => rmSync(home, { recursive: true })));
    const rewrite = (commands) =>
      commands.replace('http://127.0.0.1:8470', service.url).replaceAll('npx canmigrate', `node ${MAIN}`);
    expect(await runDocCommands('README.md', { env: { ...folders, CANMIGRATE_URL: '' }, rewrite })).toBe(2);
  });
});

function anchorsOf(page) {
  const headings = readFileSync(page, 'utf8').match(/(?<=^#+ ).*/gm) ?? [];
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

it('every link in the manual leads somewhere', () => {
  const broken = PAGES.flatMap((page) =>
    (readFileSync(page, 'utf8').match(/(?<=\]\()(?!https?:)[^)\s]+/g) ?? []).flatMap((link) => {
      const [path, anchor] = link.split('#');
      const target = path ? join(dirname(page), path) : page;
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : [`${page}: ${link}`];
    }),
  );
  expect(broken).toEqual([]);
});

it('the README links to every page', () => {
  const readme = readFileSync('README.md', 'utf8');
  expect(PAGES.slice(1).filter((page) => !readme.includes(`(${page})`))).toEqual([]);
});
