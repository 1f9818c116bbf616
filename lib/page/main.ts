import { type IndexSummary, listIndexes } from './api';
import { documentPanel } from './document-panel';
import { byId, onSubmit } from './dom';
import { listPanel } from './list-panel';
import { runner } from './runner';
import { searchPanel } from './search-panel';
import { spansPanel } from './spans-panel';
import { currentState, NO_DOCUMENT, navigate, onNavigation, setShownIndex } from './state';
import { amount, showFailure, showStatus } from './status';
import { setUpTabs } from './tabs';
import { plainText } from './text';

function startPage(): void {
  let indexes: IndexSummary[] = [];
  let index: IndexSummary | undefined;
  const chosen = () => index;
  const menu = byId('index', HTMLSelectElement);
  const showTab = setUpTabs(['search', 'list', 'spans']);
  const showSearch = searchPanel(runner('search', chosen));
  const showDocument = documentPanel(runner('document', chosen));
  const pastedPanels = [listPanel(runner('list', chosen)), spansPanel(runner('spans', chosen))];

  const render = () => {
    const state = currentState();
    const before = index;
    menu.selectedIndex = state.index === '' ? 0 : indexes.findIndex(({ name }) => name === state.index);
    index = indexes[menu.selectedIndex];
    byId('queries').hidden = !index;
    if (!index) {
      byId('document-panel').hidden = true;
      const named = state.index && ` named ${state.index}`;
      return showStatus('index-status', `This server has no index${named}.`, true);
    }
    setShownIndex(index.name);
    showStatus('index-status', `${amount(index.documents, 'document')}, ${amount(index.textBytes, 'byte')}`);
    document.title = plainText([state.q, index.name, 'blockfm'].filter(Boolean).join(' – '));
    showTab(state.tab);
    showSearch({ ...state, index: index.name });
    if (index !== before) for (const refresh of pastedPanels) refresh();
    showDocument(state);
  };
  const loadIndexes = async () => {
    try {
      indexes = await listIndexes();
    } catch (error) {
      showFailure('index-status', error);
      byId('token').focus();
      return;
    }
    menu.replaceChildren(...indexes.map(({ name }) => new Option(plainText(name))));
    byId('token-form').hidden = true;
    onNavigation(render);
    render();
    byId('pattern').focus();
  };
  menu.addEventListener('change', () =>
    navigate({ index: indexes[menu.selectedIndex].name, ...NO_DOCUMENT }),
  );
  addEventListener('keydown', (event) => {
    const isInField = event.target instanceof Element && event.target.matches('input, textarea, select');
    if (event.key !== '/' || isInField || !index) return;
    event.preventDefault();
    navigate({ tab: '', ...NO_DOCUMENT });
    byId('pattern', HTMLInputElement).select();
    byId('pattern').focus();
  });
  // The document panel brings the results back to where they were.
  history.scrollRestoration = 'manual';
  onSubmit('token-form', loadIndexes);
  loadIndexes();
}

startPage();
