fn main() -> std::process::ExitCode {
    iesim::internal::main()
}
