import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

const manual = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const prose = (page) => readFileSync(page, 'utf8').replace(/```.*?```/gs, '');
const anchorsOf = (page) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link between the pages leads somewhere', () => {
  const broken = ['README.md', 'CONTRIBUTING.md', ...manual].flatMap((page) =>
    [...prose(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('every row of a table has as many cells as its head', () => {
  const cells = (row) => row.split(/(?<!\\)\|/).length;
  const ragged = ['README.md', 'CONTRIBUTING.md', ...manual].flatMap((page) =>
    (prose(page).match(/(^\|.*\n)+/gm) ?? []).flatMap((table) =>
      table
        .trim()
        .split('\n')
        .filter((row, _, [head]) => cells(row) !== cells(head))
        .map((row) => `${page}: ${row}`),
    ),
  );
  expect(ragged).toEqual([]);
});

test('the README lists every page', () => {
  expect(manual.filter((page) => !prose('README.md').includes(`(${page})`))).toEqual([]);
});
