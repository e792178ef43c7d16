import { useState } from 'preact/hooks';
import { change, type Plan, plan, type TextKey } from './plan.ts';

interface TypedProps {
  value: string;
  placeholder?: string;
  isLong?: boolean;
  onSet(text: string): void;
}

/** The page is drawn again while a study runs, which must not replace what is being typed. */
export function Typed({ value, placeholder, isLong, onSet }: TypedProps) {
  const [typed, setTyped] = useState<string>();
  type Target = { currentTarget: HTMLInputElement | HTMLTextAreaElement };
  const props = {
    value: typed ?? value,
    placeholder,
    spellcheck: false,
    onInput: ({ currentTarget }: Target) => setTyped(currentTarget.value),
    onChange({ currentTarget }: Target) {
      onSet(currentTarget.value);
      setTyped(undefined);
    },
    onKeyDown({ key, currentTarget }: Target & { key: string }) {
      if (key !== 'Escape') return;
      currentTarget.value = value;
      setTyped(undefined);
    },
  };
  return isLong ? <textarea rows={3} {...props} /> : <input type="text" {...props} />;
}

interface Labelled {
  label: string;
  hint?: string;
}

export function TextSetting({
  label,
  hint,
  name,
  ...rest
}: Labelled & { name: TextKey } & Pick<TypedProps, 'placeholder' | 'isLong'>) {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: Typed is one
    <label title={hint} class={rest.isLong ? 'long' : ''}>
      {label}
      <Typed value={plan.value[name] ?? ''} onSet={(text) => change({ [name]: text })} {...rest} />
    </label>
  );
}

interface MenuProps<Key extends keyof Plan> extends Labelled {
  name: Key;
  usual: Plan[Key];
  options: [value: Plan[Key], text: string, hint?: string][];
}

export function MenuSetting<Key extends keyof Plan>({ label, hint, name, usual, options }: MenuProps<Key>) {
  const chosen = options.find(([value]) => value === plan.value[name])?.[0] ?? usual;
  return (
    <label title={hint}>
      {label}
      <select
        aria-label={label}
        value={`${chosen}`}
        onChange={({ currentTarget }) => change({ [name]: options[currentTarget.selectedIndex][0] })}
      >
        {options.map(([value, text, title]) => (
          <option key={text} value={`${value}`} title={title}>
            {text}
          </option>
        ))}
      </select>
    </label>
  );
}

export function SwitchSetting({
  label,
  hint,
  name,
  usual,
}: Labelled & { name: 'baselines' | 'analysesAll'; usual: boolean }) {
  return (
    <label title={hint}>
      {label}
      <input
        type="checkbox"
        checked={plan.value[name] ?? usual}
        onChange={({ currentTarget }) => change({ [name]: currentTarget.checked })}
      />
    </label>
  );
}

interface AdderProps {
  label: string;
  groups: Record<string, { value: string; text: string }[]>;
  onAdd(value: string): void;
}

/** A menu that adds what is chosen. Arrow keys on a closed menu choose at once, so they open it instead. */
export function Adder({ label, groups, onAdd }: AdderProps) {
  return (
    <select
      class="adder"
      aria-label={label}
      onKeyDown={(event) => {
        if (!/^Arrow(Up|Down)$/.test(event.key) || !event.currentTarget.showPicker) return;
        event.preventDefault();
        event.currentTarget.showPicker();
      }}
      onChange={({ currentTarget }) => {
        const { value } = currentTarget;
        currentTarget.value = '';
        if (value) onAdd(value);
      }}
    >
      <option value="">{label}…</option>
      {Object.entries(groups).map(
        ([group, options]) =>
          options.length > 0 && (
            <optgroup key={group} label={group}>
              {options.map(({ value, text }) => (
                <option key={value} value={value}>
                  {text}
                </option>
              ))}
            </optgroup>
          ),
      )}
    </select>
  );
}
