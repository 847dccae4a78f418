import { execFile } from 'node:child_process';

/**
 * Tells systemd of a change, when it is listening. Node cannot write to a Unix datagram socket, so this goes through
 * systemd's own tool, for which the unit needs `NotifyAccess=all`.
 */
export function notify(...assignments: string[]): void {
  if (process.env.NOTIFY_SOCKET) execFile('systemd-notify', assignments, () => {});
}

/** Feeds the unit's watchdog from the main thread, so that a gateway which can no longer answer is restarted. */
export function feedWatchdog(): void {
  const microseconds = Number(process.env.WATCHDOG_USEC);
  if (microseconds > 0) setInterval(() => notify('WATCHDOG=1'), microseconds / 3000).unref();
}
