import { send } from './rest.ts';

export function saveFile(name: string, content: Blob | string): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([content]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Through `fetch` rather than a link, so that a refusal is shown instead of being saved as the file. */
export async function download(path: string, fallbackName: string): Promise<void> {
  const response = await send(path);
  const name = /filename="(.+)"/.exec(response.headers.get('content-disposition') ?? '')?.[1];
  saveFile(name ?? fallbackName, await response.blob());
}
