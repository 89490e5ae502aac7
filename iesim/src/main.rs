fn main() -> std::process::ExitCode {
    iesim::internal::main(std::env::args_os()).into()
}
