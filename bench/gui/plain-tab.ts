import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { BROWSER_FLAGS } from '../../test/support/browser.ts';
import { scratch } from '../../test/support/scratch.ts';

export interface PlainTab {
  evaluate(expression: string): Promise<unknown>;
  /** Resolves once the page shows a picture. With no address, the tab is left blank. */
  show(url?: string): Promise<void>;
  close(): Promise<void>;
}

/** A tab that nothing listens in on. Playwright copies each WebSocket message out as base64, which costs more than the page. */
export async function openPlainTab(): Promise<PlainTab> {
  const asRoot = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  const own = [
    '--headless',
    '--remote-debugging-port=0',
    `--user-data-dir=${scratch()}`,
    '--window-size=1366,860',
    'about:blank',
  ];
  const browser = spawn('chromium', [...BROWSER_FLAGS, ...asRoot, ...own], { stdio: ['ignore', 'ignore', 'pipe'] });
  let host: string | undefined;
  for await (const line of createInterface(browser.stderr)) {
    host = /listening on ws:\/\/([^/]+)/.exec(line)?.[1];
    if (host) break;
  }
  browser.stderr.resume();
  const tab = await (await fetch(`http://${host}/json/new`, { method: 'PUT' })).json();
  const socket = new WebSocket(tab.webSocketDebuggerUrl);
  await once(socket, 'open');

  async function send(method: string, params: object): Promise<unknown> {
    socket.send(JSON.stringify({ id: 1, method, params }));
    return JSON.parse(String((await once(socket, 'message'))[0])).result?.result?.value;
  }
  const evaluate = (expression: string): Promise<unknown> =>
    send('Runtime.evaluate', { expression, awaitPromise: true });
  return {
    evaluate,
    async show(url) {
      await send('Page.navigate', { url: url ?? 'about:blank' });
      for (let tries = 0; url && !(await evaluate('!!document.querySelector("canvas")')); tries++) {
        if (tries > 300) throw new Error(`${url} shows no picture`);
        await sleep(100);
      }
    },
    async close() {
      socket.terminate();
      browser.kill();
      await once(browser, 'exit');
    },
  };
}
