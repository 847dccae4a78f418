import type { VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { download } from '../api/download.ts';
import { useAction } from '../api/hooks.ts';
import { Icon, type IconName } from './icon.tsx';
import { Failure, type Parent } from './layout.tsx';

export interface ButtonProps extends Parent {
  icon?: IconName;
  /** Names a button that shows only its icon. */
  label?: string;
  primary?: boolean;
  disabled?: boolean;
  /** Ignores clicks but keeps the keyboard's focus, which `disabled` would drop. */
  busy?: boolean;
  /** Without it, the button submits its form. */
  onClick?(): void;
}

export function Button({ icon, label, primary, disabled, busy, onClick, children }: ButtonProps): VNode {
  return (
    <button
      type={onClick ? 'button' : 'submit'}
      class={primary ? 'primary' : children ? undefined : 'quiet'}
      aria-label={label}
      title={label}
      disabled={disabled}
      aria-disabled={busy}
      onClick={(event) => (busy ? event.preventDefault() : onClick?.())}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

interface ActionProps extends Omit<ButtonProps, 'onClick' | 'busy'> {
  work(): Promise<unknown>;
  /** Asked first, for what cannot be undone. */
  confirm?: string;
}

/** A button that talks to the gateway, and shows a failure beside itself. */
export function ActionButton({ work, confirm, ...look }: ActionProps): VNode {
  const { busy, error, run } = useAction();
  const [asking, setAsking] = useState(false);
  function proceed(): void {
    setAsking(false);
    void run(work);
  }
  return (
    <>
      <Button {...look} busy={busy} onClick={confirm ? () => setAsking(true) : proceed} />
      <Failure error={error} />
      {asking && (
        <Dialog title="Are you sure?" onClose={() => setAsking(false)}>
          <p>{confirm}</p>
          <footer>
            <Button onClick={() => setAsking(false)}>Cancel</Button>
            <Button primary onClick={proceed}>
              {look.children ?? look.label}
            </Button>
          </footer>
        </Dialog>
      )}
    </>
  );
}

export function DownloadButton({
  path,
  name,
  label,
  children,
}: Parent & { path: string; name: string; label?: string }): VNode {
  return (
    <ActionButton icon="download" label={label} work={() => download(path, name)}>
      {children}
    </ActionButton>
  );
}

export function Dialog({ title, onClose, children }: Parent & { title: string; onClose(): void }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const [element, opener] = [dialog.current, document.activeElement];
    element?.showModal();
    return () => {
      element?.close();
      if (opener instanceof HTMLElement) opener.focus();
    };
  }, []);
  return (
    <dialog ref={dialog} aria-label={title} onCancel={onClose}>
      <header>
        <h2>{title}</h2>
        <Button icon="close" label="Close" onClick={onClose} />
      </header>
      {children}
    </dialog>
  );
}

interface ChoiceProps<T extends string> {
  label: string;
  /** What each value is called. */
  options: Record<T, string>;
  value: T;
  onChange(value: NoInfer<T>): void;
}

/** One of a few, all in view. */
export function Segments<T extends string>({ label, options, value, onChange }: ChoiceProps<T>): VNode {
  const group = useId();
  return (
    <div class="segments" role="radiogroup" aria-label={label}>
      {(Object.keys(options) as T[]).map((option) => (
        <label key={option}>
          <input type="radio" name={group} checked={option === value} onChange={() => onChange(option)} />
          {options[option]}
        </label>
      ))}
    </div>
  );
}

export function Select({ label, options, value, onChange }: ChoiceProps<string>): VNode {
  return (
    <select aria-label={label} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
      {Object.entries(options).map(([option, title]) => (
        <option key={option} value={option}>
          {title}
        </option>
      ))}
    </select>
  );
}

export const namedAsIs = (values: readonly string[]): Record<string, string> =>
  Object.fromEntries(values.map((value) => [value, value]));

export function Check({
  checked,
  onChange,
  children,
}: Parent & { checked: boolean; onChange(checked: boolean): void }): VNode {
  return (
    <label class="check">
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.currentTarget.checked)} />
      {children}
    </label>
  );
}
