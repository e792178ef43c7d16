import type { ParameterValue } from '../../lab/result.ts';
import type { Parameter, Parameters } from '../../lab/spec.ts';
import { Button } from '../shell/controls.tsx';
import { lab } from '../state/lab.ts';
import { reportError } from '../state/notices.ts';
import type { Level } from '../worker/lab.ts';
import { Adder, Typed } from './fields.tsx';
import { type Catalogue, type Choice, choiceOf, levelsOf, specOf } from './plan.ts';

export const optionsOf = (all: readonly { name: string; title: string }[]) =>
  all.map(({ name, title }) => ({ value: name, text: `${name}: ${title}` }));

function powersOfTwo({ min = 1, max = 2 ** 20 }: Parameter): number[] {
  return Array.from({ length: 41 }, (_, bits) => 2 ** bits).filter((value) => value >= min && value <= max);
}

interface FieldProps {
  name: string;
  parameter: Parameter;
  value: ParameterValue;
  onSet(value: ParameterValue | undefined): void;
}

function Field({ name, parameter, value, onSet }: FieldProps) {
  const choices = parameter.choices ?? (parameter.powerOfTwo ? powersOfTwo(parameter) : undefined);
  if (typeof value === 'boolean')
    return <input type="checkbox" checked={value} onChange={({ currentTarget }) => onSet(currentTarget.checked)} />;
  // The lab reads the text, so that 4K means what it does on the command line.
  if (!choices) return <Typed value={`${value}`} onSet={(text) => onSet(text.replace(/[\s,+]/g, '') || undefined)} />;
  return (
    <select
      aria-label={name}
      value={`${value}`}
      onChange={({ currentTarget }) => onSet(choices[currentTarget.selectedIndex])}
    >
      {choices.map((choice) => (
        <option key={`${choice}`}>{`${choice}`}</option>
      ))}
    </select>
  );
}

function LevelFields({
  level,
  parameters,
  onChange,
}: {
  level: Level;
  parameters: Parameters;
  onChange(level: Level): void;
}) {
  const { name, values } = level;
  const usual = (key: string): ParameterValue => {
    const { follows, default: initial } = parameters[key];
    return follows ? (values[follows] ?? usual(follows)) : initial;
  };
  function set(key: string, value: ParameterValue | undefined): void {
    const { [key]: _old, ...others } = values;
    onChange({
      name,
      values: value === undefined || `${value}` === `${usual(key)}` ? others : { ...values, [key]: value },
    });
  }
  return Object.entries(parameters).map(([key, parameter]) => (
    // biome-ignore lint/a11y/noLabelWithoutControl: Field is one
    <label key={key} title={parameter.description} class={key in values ? 'altered' : ''}>
      {key}
      <Field name={key} parameter={parameter} value={values[key] ?? usual(key)} onSet={(value) => set(key, value)} />
    </label>
  ));
}

interface CardProps {
  choice: Choice;
  catalogue: Catalogue;
  isOpen: boolean;
  /** An earlier card has the same design. */
  isRepeat: boolean;
  onChange(choice: Choice | undefined): void;
}

export function DesignCard({ choice, catalogue, isOpen, isRepeat, onChange }: CardProps) {
  const levels = levelsOf(choice);
  const designOf = ({ name }: Level) => catalogue.levels.find((design) => design.name === name);
  const system = catalogue.systems.find(({ name }) => name === choice.name);
  const set = (changed: Level[]) => onChange(choiceOf(changed, choice.label));
  const fields = (level: Level, at: number) => (
    <LevelFields
      level={level}
      parameters={designOf(level)?.parameters ?? {}}
      onChange={(changed) => set(levels.with(at, changed))}
    />
  );
  const chained = (level: Level, at: number) => (
    <div class="level" key={`${at} ${level.name}`}>
      <details open={at === levels.length - 1 && Object.keys(level.values).length === 0}>
        <summary>
          {at + 1}. <code>{specOf(level)}</code>
        </summary>
        {fields(level, at)}
      </details>
      <Button
        icon="up"
        label={`Move level ${at + 1} nearer the processor`}
        shows="never"
        disabled={at === 0}
        onClick={() => set(levels.with(at - 1, level).with(at, levels[at - 1]))}
      />
      <Button
        icon="close"
        label={`Remove level ${at + 1}`}
        shows="never"
        onClick={() => set(levels.toSpliced(at, 1))}
      />
    </div>
  );
  return (
    <li class="design">
      <details open={isOpen}>
        <summary>
          <code>{levels.length > 1 ? choice.label || levels.map(({ name }) => name).join(' + ') : specOf(choice)}</code>
          <small>
            {levels.length > 1 ? `a system of ${levels.length} levels` : (system ?? designOf(choice))?.title}
          </small>
          {isRepeat && <small class="warning">The same as one above: change it, and it gets a row.</small>}
        </summary>
        {system ? (
          <Button
            icon="rename"
            label="Change its levels"
            shows="always"
            onClick={() =>
              lab.value.levelsOf(system.name).then((all) => onChange(choiceOf(all, `my-${system.name}`)), reportError)
            }
          />
        ) : (
          <>
            {levels.length > 1 && (
              // biome-ignore lint/a11y/noLabelWithoutControl: Typed is one
              <label title="What the report calls it">
                name
                <Typed
                  value={choice.label ?? ''}
                  placeholder="its spec"
                  onSet={(label) => onChange(choiceOf(levels, label.trim()))}
                />
              </label>
            )}
            {levels.length > 1 ? levels.map(chained) : fields(choice, 0)}
            <Adder
              label="Add a level behind it"
              groups={{ 'TLBs, then a walker, caches and memory': optionsOf(catalogue.levels) }}
              onAdd={(name) => set([...levels, { name, values: {} }])}
            />
          </>
        )}
      </details>
      <Button icon="close" label={`Remove ${choice.name}`} shows="never" onClick={() => onChange(undefined)} />
    </li>
  );
}
