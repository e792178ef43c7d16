import { useState } from 'preact/hooks';
import type { ParameterValue } from '../../lab/result.ts';
import type { Parameter, Parameters } from '../../lab/spec.ts';
import { Button } from '../shell/controls.tsx';

/** A design, with the parameters that the user has set. */
export interface Choice {
  name: string;
  values: Record<string, ParameterValue>;
}

export function specOf({ name, values }: Choice): string {
  const pairs = Object.entries(values).map(([key, value]) => `${key}=${value}`);
  return pairs.length > 0 ? `${name}:${pairs.join(',')}` : name;
}

function powersOfTwo({ min = 1, max = 2 ** 20 }: Parameter): number[] {
  return Array.from({ length: 41 }, (_, bits) => 2 ** bits).filter((value) => value >= min && value <= max);
}

function Field({
  parameter,
  value,
  onSet,
}: {
  parameter: Parameter;
  value: ParameterValue;
  onSet(value: ParameterValue): void;
}) {
  // The page is drawn again while a study runs, which must not replace what is being typed.
  const [typed, setTyped] = useState<string>();
  const choices = parameter.choices ?? (parameter.powerOfTwo ? powersOfTwo(parameter) : undefined);
  if (typeof value === 'boolean')
    return <input type="checkbox" checked={value} onChange={({ currentTarget }) => onSet(currentTarget.checked)} />;
  if (!choices)
    return (
      <input
        type="number"
        min={parameter.min ?? 1}
        max={parameter.max}
        value={typed ?? value}
        onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        onBlur={() => setTyped(undefined)}
        onChange={({ currentTarget }) => {
          onSet(Number(currentTarget.value));
          setTyped(undefined);
        }}
      />
    );
  return (
    <select value={`${value}`} onChange={({ currentTarget }) => onSet(choices[currentTarget.selectedIndex])}>
      {choices.map((choice) => (
        <option key={`${choice}`}>{`${choice}`}</option>
      ))}
    </select>
  );
}

interface CardProps {
  choice: Choice;
  design: { title: string; parameters: Parameters };
  isOpen: boolean;
  onChange(choice: Choice | undefined): void;
}

export function DesignCard({ choice, design: { title, parameters }, isOpen, onChange }: CardProps) {
  const { name, values } = choice;
  const usual = (key: string): ParameterValue => {
    const { follows, default: initial } = parameters[key];
    return follows ? (values[follows] ?? usual(follows)) : initial;
  };
  function set(key: string, value: ParameterValue): void {
    const { [key]: _old, ...others } = values;
    onChange({ name, values: value === usual(key) ? others : { ...values, [key]: value } });
  }
  return (
    <li class="design">
      <details open={isOpen}>
        <summary>
          <code>{specOf(choice)}</code>
          <small>{title}</small>
        </summary>
        {Object.entries(parameters).map(([key, parameter]) => (
          // biome-ignore lint/a11y/noLabelWithoutControl: Field is one
          <label key={key} title={parameter.description} class={key in values ? 'altered' : ''}>
            {key}
            <Field parameter={parameter} value={values[key] ?? usual(key)} onSet={(value) => set(key, value)} />
          </label>
        ))}
      </details>
      <Button icon="close" label={`Remove ${name}`} shows="never" onClick={() => onChange(undefined)} />
    </li>
  );
}
