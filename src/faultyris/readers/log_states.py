from faultyris.readers.states_file import states_of as states_of
