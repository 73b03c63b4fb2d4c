"""The names, arguments and flags that were released. None may go or change its meaning."""

NAMES = """
    BciError BciWarning Chunk Event Features InputError Model Paradigm Recording Result Scene
    Source Step Stimulus StreamInfo __version__ calibrate convert evaluate load_epochs load_model
    load_profile make_classifier read_recording replay run serve spell train write_report
"""

#: What docs/api.md and docs/analysis.md promise. `...` is a default that is no plain value.
SIGNATURES = {
    "bci:calibrate": "profile, *, text=None, keyboard=None, flash=None, layout=None",
    "bci:convert": "source, root, *, subject=None, task=None, labels=None, progress=None",
    "bci:evaluate": (
        "recordings, classifiers=None, *, test=None, split='cv', channels=None, labels=None, "
        "column='trial_type', window=None, shuffle=False, seed=0, jobs=1, cluster=None, "
        "progress=None, features=None, pool=False"
    ),
    "bci:load_epochs": (
        "recordings, classifier=None, *, channels=None, labels=None, column='trial_type', "
        "window=None, features=None"
    ),
    "bci:load_model": "path, *, trust=False",
    "bci:load_profile": "profile, overrides=None",
    "bci:make_classifier": "classifier='blend', params=None",
    "bci:read_recording": "source",
    "bci:replay": (
        "recording, model, *, via='direct', repetitions=None, language=None, labels=None, "
        "speed='max', console=False, settings=None"
    ),
    "bci:run": "paradigm, profile, *, trials=None, model=None",
    "bci:serve": "source='simulated', name='bci-stream', speed=1.0, wait=True",
    "bci:spell": (
        "profile, model, *, copy=None, keyboard=None, flash=None, force=False, layout=None, "
        "outputs=..."
    ),
    "bci:train": (
        "recordings, classifier=None, *, channels=None, labels=None, column='trial_type', "
        "window=None, progress=None, features=None"
    ),
    "bci:write_report": (
        "sources, output, model=None, progress=None, *, analyses=..., classifier=None, "
        "channels=None, labels=None, column=None, window=None, features=None, pool=False, "
        "settings=None, csv=None, numbers=None"
    ),
    "bci:Chunk": "data, times, counter=None",
    "bci:Event": (
        "onset, sample, trial_type=None, selection=None, symbols=..., attended=None, "
        "duration=None, extra=..."
    ),
    "bci:Features": (
        "l_freq=0.5, h_freq=16.0, sfreq=40.0, tmin=0.0, tmax=0.8, order=2, notch=..., "
        "smooth=0.0, high_pass_order=None, reject=None"
    ),
    "bci:Recording": (
        "sfreq, channels, n_samples, read, events=..., path=None, meta=..., format='array', "
        "other_channels=..."
    ),
    "bci:Scene": "stimuli=..., rest=..., keys=..., faces=..., pictures=...",
    "bci:Step": (
        "duration, gap=0.0, show=..., lit=..., look='letter', bar=False, lines=None, "
        "faces=None, event=None, answer=None"
    ),
    "bci:Stimulus": (
        "*, text=None, picture=None, shape=None, sound=None, colour='white', size=0.3"
    ),
    "bci:StreamInfo": ("name, sfreq, channels, aux=..., counter_period=4294967296, counter_step=1"),
    "bci:Paradigm": (
        "*, name='custom', kind, description='', instructions='', question='', trials, "
        "trials_per_block=None, seed=None, training=..."
    ),
    "bci:Paradigm.scene": "",
    "bci:Paradigm.schedule": "rng",
    "bci:Source.read": "timeout",
    "bci:Source.close": "",
    "bci:Model.score": "X",
    "bci:Model.save": "path",
    "bci:Recording.chunks": "seconds=8.0",
    "bci:Recording.from_array": "data, sfreq, channels, events=..., path=None",
    "bci:Recording.to_raw": "",
    "bci:Recording.to_epochs": "tmin=-0.2, tmax=0.8",
    "bci.analysis.weights:compare_weights": "trials, channel=None, seed=0",
    "bci.analysis.correlation:similarity": "correlations",
    "bci.analysis.weights:sweep_lambda": "trials, channel=None, lambdas=..., codes=..., seed=0",
    "bci.analysis.weights:channel_grids": "trials, n_channels=6, seed=0",
    "bci.analysis.class_maps:class_maps": "trials, som=None",
    "bci.analysis.som:SelfOrganisingMap": (
        "shape=..., sigma_max=15.0, sigma_min=3.0, n_steps=1000"
    ),
    "bci.analysis.class_maps:class_subsets": "trials, split='onishi'",
    "bci.analysis.patterns:find_patterns": (
        "trials, channel=None, *, within=None, n_units=None, seed=0, learning_rate=0.02"
    ),
    "bci.analysis.patterns:weight_variance": "learning_rate, noise_variance=1.0",
    "bci.analysis.patterns:learning_rate_bound": "snr, distortion=0.1",
    "bci.analysis.hidden_units:hidden_units": "trials, net=None, layer=None, n_units=24, seed=0",
    "bci.analysis.slice_errors:slice_errors": "trials, classifier='perceptron', split='cv'",
    "bci.analysis.plots.weights:plot_weights": "weights",
    "bci.analysis.plots.weights:plot_correlations": "weights",
    "bci.analysis.plots.weights:plot_sweep": "sweep",
    "bci.analysis.plots.weights:plot_grids": "grids",
    "bci.analysis.plots.learning:plot_class_maps": "maps",
    "bci.analysis.plots.learning:plot_patterns": "found",
    "bci.analysis.plots.learning:plot_bound": "found",
    "bci.analysis.plots.learning:plot_reconstructions": "hidden",
    "bci.analysis.plots.learning:plot_hidden_units": "hidden",
    "bci.analysis.plots.learning:plot_slice_errors": "errors",
}

#: Each classifier's parameters.
CLASSIFIERS = {
    "blend": "sfreq=40.0, tmin=0.0",
    "toeplitz-lda": "",
    "shrinkage-lda": "shrinkage='auto'",
    "swlda": "p_enter=0.1, p_remove=0.15, max_features=60",
    "xdawn-tangent": "n_filters=3, C=1.0",
    "average": "n_channels=None, random_state=0",
    "filtered-average": (
        "bands=None, validation=0.42857142857142855, n_channels=None, sfreq=62.5, random_state=0"
    ),
    "tikhonov": "lambda2=40.0, codes=..., scale=True, n_channels=None, random_state=0",
    "bayesian-net": "max_iter=30, tol=0.01, n_channels=None, random_state=0",
    "competitive": "n_units=None, learning_rate=0.02, n_iterations=300, random_state=0",
    "dbn": (
        "layers=..., pretrain_passes=..., pretrain_rates=..., momentum=0.9, "
        "weight_decay=0.0002, batch_size=10, learning_rate=0.001, max_passes=500, patience=50, "
        "validation=0.17647058823529413, pass_size=448, random_state=0"
    ),
    "perceptron": (
        "learning_rate=0.001, n_passes=40, bands=..., n_slices=71, sfreq=80.0, random_state=0"
    ),
    "mlp": (
        "n_hidden=40, learning_rate=0.001, momentum=0.9, n_passes=80, bands=..., n_slices=71, "
        "sfreq=80.0, random_state=0"
    ),
    "svm": (
        "kernel='linear', degree=3, C=1.0, max_per_class=150, bands=..., n_slices=71, "
        "sfreq=80.0, random_state=0"
    ),
    "csp-lda": "n_filters=6, shrinkage=0.001",
}

_READING = (
    "--events --sfreq --scale --eeg --rename --marker-column --encoding --decimal --board"
    " --xdf-stream --onset-column --symbol-column --onset-marker --marker-shift"
)
_RUNNING = "--json --subject --out --headless --speed --seed --screen --windowed --publish --set"
_PREPROCESSING = "--band --rate --order --reject --preset"
#: Each command's arguments and flags; "" is `bci` itself.
COMMANDS = {
    "": "--version --debug",
    "demo": f"--text {_RUNNING}",
    "check": (
        "--profile --seconds --timing --flashes --save --screen --headless --speed --set --json"
    ),
    "calibrate": f"--profile --text --keyboard --layout --flash {_RUNNING}",
    "train": (
        "RECORDINGS --output -o --classifier --param --channels --labels --column --window "
        f"--json {_READING} {_PREPROCESSING}"
    ),
    "spell": (
        "--profile --model --copy --keyboard --flash --confidence --repetitions --language "
        f"--layout --output --force --trust {_RUNNING}"
    ),
    "run": f"PARADIGM --profile --trials --model --labels --trust {_RUNNING}",
    "replay": (
        "RECORDING --model --via --repetitions --language --confidence --labels --scores "
        f"--speed --headless --console --set --trust --json {_READING}"
    ),
    "stream": f"RECORDING --name --profile --speed --wait --no-wait --set {_READING}",
    "evaluate": (
        "RECORDINGS --classifier --test --split --channels --labels --column --window "
        f"--shuffle --seed --jobs --cluster --csv --json {_READING} --pool {_PREPROCESSING}"
    ),
    "simulate": (
        "RECORDINGS --model --text --keyboard --language --set --period --pause --seed "
        f"--trust --json {_READING}"
    ),
    "report": (
        "FILES --output -o --model --analysis --classifier --channels --labels --column "
        f"--window --trust --json {_READING} --pool --seed --set --csv {_PREPROCESSING}"
    ),
    "vocabulary": "--subject --add --encoding --forget --clear --pairs --messages --json",
    "download": "MODEL --again --json",
    "info": f"FILE --labels --json {_READING}",
    "convert": (f"RECORDINGS --out --output -o --subject --task --labels --json {_READING}"),
    "list": "KIND --json",
}

#: The fields, properties and methods of each class.
MEMBERS = {
    "Result": (
        "recordings stopped health text expected selections letters_per_minute onsets scores "
        "predictions confusion accuracy balanced_accuracy auc responses"
    ),
    "Recording": "sfreq channels n_samples events meta data chunks from_array to_raw to_epochs",
    "Event": "onset sample trial_type selection symbols attended duration extra",
    "Features": "l_freq h_freq sfreq tmin tmax",
    "Model": "auc usable verdict classes channels estimator score save",
    "Source": "info read close",
}
READING_OPTIONS = (
    "events sfreq scale eeg rename marker_column encoding decimal board xdf_stream onset_column "
    "symbol_column onset_marker marker_shift"
)
PLUGIN_GROUPS = ["bci.classifiers", "bci.sources", "bci.paradigms", "bci.languages"]
