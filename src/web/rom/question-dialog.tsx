import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { InputError } from '../../errors.ts';
import { forPage } from '../format.ts';
import { reportError } from '../state/notices.ts';
import { type Question, question } from './actions.ts';

export function QuestionDialog({ asked }: { asked: Question }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const field = useRef<HTMLTextAreaElement>(null);
  const option = useRef<HTMLInputElement>(null);
  const [problem, setProblem] = useState('');
  const [isWaiting, setWaiting] = useState(false);
  useLayoutEffect(() => {
    dialog.current?.showModal();
    asked.initial?.then((text) => {
      if (field.current?.value !== '') return;
      field.current.value = text;
      field.current.select();
    }, reportError);
  }, []);

  function close(): void {
    dialog.current?.close();
    if (question.value === asked) question.value = undefined;
  }
  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    if (isWaiting) return;
    setWaiting(true);
    try {
      await asked.answer(field.current?.value ?? '', option.current?.checked ?? false);
      close();
    } catch (error) {
      if (error instanceof InputError) setProblem(forPage(error.message));
      else reportError(error);
      setWaiting(false);
    }
  }
  return (
    <dialog class="question" ref={dialog} aria-label={asked.title} onClose={close}>
      <form onSubmit={submit}>
        <label>
          <b>{asked.title}</b>
          <textarea
            ref={field}
            rows={asked.hasLines ? 3 : 1}
            spellcheck={false}
            onKeyDown={(event) =>
              event.key === 'Enter' && !event.isComposing && !(event.shiftKey && asked.hasLines) && submit(event)
            }
          />
        </label>
        <small>{asked.help}</small>
        {asked.option && (
          <label>
            <input type="checkbox" ref={option} /> {asked.option}
          </label>
        )}
        <p role="alert">{problem}</p>
        <footer>
          <button type="button" onClick={close}>
            Cancel
          </button>
          <button type="submit" class="primary" aria-busy={isWaiting}>
            {isWaiting ? 'Working…' : 'OK'}
          </button>
        </footer>
      </form>
    </dialog>
  );
}
